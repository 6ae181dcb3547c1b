# What results.py runs, and the tables that it writes into docs/results.md.
# A run is a folder's name and a prosact command. Where data= is given, data.root= is added.
runs:
  mrda-tag: train data=mrda
  mrda-boundary: train data=mrda task=boundary
  ami-tag: train data=ami
  ami-boundary: train data=ami task=boundary
  mrda-joint: train data=mrda task=joint
  ami-joint: train data=ami task=joint
  swda-boundary: train data=swda task=boundary prosody=timing
  ami-topic: train data=ami task=topic
  swda-tag: train data=swda
  swda-tag-written: train data=swda data.text=written
  mrda-tag-written: train data=mrda data.text=written
  mrda-tag-words: train data=mrda prosody=none
  mrda-boundary-words: train data=mrda task=boundary prosody=none
  icsi-boundary: train data=icsi task=boundary
  icsi-boundary-timing: train data=icsi task=boundary prosody=timing
  mrda-tag-features: train data=mrda prosody=features
  read-boundary-timing-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=timing
  read-boundary-features-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=features
  read-boundary-frames-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=frames
  read-boundary-words: train data=folder data.root={corpora}/read_speech task=boundary
  read-boundary-timing: train data=folder data.root={corpora}/read_speech task=boundary prosody=timing
  read-boundary-features: train data=folder data.root={corpora}/read_speech task=boundary prosody=features
  read-boundary-frames: train data=folder data.root={corpora}/read_speech task=boundary prosody=frames
  read-boundary-wav2vec2-alone: train data=folder data.root={corpora}/read_speech task=boundary lexical=none prosody=wav2vec2
  read-boundary-wav2vec2: train data=folder data.root={corpora}/read_speech task=boundary prosody=wav2vec2
  read-tag-words: train data=folder data.root={corpora}/read_speech
  read-tag-features-alone: train data=folder data.root={corpora}/read_speech lexical=none prosody=features
  read-tag-features: train data=folder data.root={corpora}/read_speech prosody=features
  icsi-topic: train data=icsi task=topic
  icsi-topic-galley: train data=icsi task=topic data.topics=galley
  mrda-tag-features-alone: train data=mrda lexical=none prosody=features
  ami-tag-words: train data=ami prosody=none
  ami-tag-timing-alone: train data=ami lexical=none
  swda-tag-timing: train data=swda prosody=timing
  swda-tag-timing-alone: train data=swda lexical=none prosody=timing
  ami-boundary-words: train data=ami task=boundary prosody=none
  ami-boundary-timing-alone: train data=ami task=boundary lexical=none trainer.max_epochs=3
  mrda-boundary-timing-alone: train data=mrda task=boundary lexical=none trainer.max_epochs=3
  swda-boundary-words: train data=swda task=boundary
  swda-boundary-timing-alone: train data=swda task=boundary lexical=none prosody=timing
  pretrained-icsi: train experiment=pretrained_icsi data.root={corpora}/icsi
  pretrained-ami: train experiment=pretrained_ami data.root={corpora}/ami
  pretrained-ami-topics: train experiment=pretrained_ami_topics data.root={corpora}/ami
