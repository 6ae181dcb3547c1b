# The runs behind docs/results.md. Each is a folder's name and its overrides; data.root= is added.
train:
  mrda-tag: data=mrda
  mrda-boundary: data=mrda task=boundary
  ami-tag: data=ami
  ami-boundary: data=ami task=boundary
  mrda-joint: data=mrda task=joint
  ami-joint: data=ami task=joint
  swda-boundary: data=swda task=boundary prosody=timing
  ami-topic: data=ami task=topic
  swda-tag: data=swda
  swda-tag-written: data=swda data.text=written
  mrda-tag-written: data=mrda data.text=written
  mrda-tag-words: data=mrda prosody=none
  mrda-boundary-words: data=mrda task=boundary prosody=none
  icsi-boundary: data=icsi task=boundary
  icsi-boundary-timing: data=icsi task=boundary prosody=timing
  mrda-tag-features: data=mrda prosody=features
  read-boundary-timing-alone: data=folder task=boundary lexical=none prosody=timing
  read-boundary-features-alone: data=folder task=boundary lexical=none prosody=features
  read-boundary-frames-alone: data=folder task=boundary lexical=none prosody=frames
  read-boundary-words: data=folder task=boundary
  read-boundary-timing: data=folder task=boundary prosody=timing
  read-boundary-features: data=folder task=boundary prosody=features
  read-boundary-frames: data=folder task=boundary prosody=frames
  read-boundary-wav2vec2-alone: data=folder task=boundary lexical=none prosody=wav2vec2
  read-boundary-wav2vec2: data=folder task=boundary prosody=wav2vec2
  read-tag-words: data=folder
  read-tag-features-alone: data=folder lexical=none prosody=features
  read-tag-features: data=folder prosody=features
  icsi-topic: data=icsi task=topic
  icsi-topic-galley: data=icsi task=topic data.topics=galley
  mrda-tag-features-alone: data=mrda lexical=none prosody=features
  ami-tag-words: data=ami prosody=none
  ami-tag-timing-alone: data=ami lexical=none
  swda-tag-timing: data=swda prosody=timing
  swda-tag-timing-alone: data=swda lexical=none prosody=timing
  ami-boundary-words: data=ami task=boundary prosody=none
  ami-boundary-timing-alone: data=ami task=boundary lexical=none trainer.max_epochs=3
  mrda-boundary-timing-alone: data=mrda task=boundary lexical=none trainer.max_epochs=3
  swda-boundary-words: data=swda task=boundary
  swda-boundary-timing-alone: data=swda task=boundary lexical=none prosody=timing
