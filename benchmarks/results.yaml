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
  maptask-tag: train data=maptask
  mrda-two-steps: evaluate model_dir={runs}/mrda-tag segmenter_dir={runs}/mrda-boundary
  ami-two-steps: evaluate model_dir={runs}/ami-tag segmenter_dir={runs}/ami-boundary
  swda-tag-asr: evaluate model_dir={runs}/swda-tag asr={corpora}/asr/swda_test_1best.tsv
  swda-boundary-asr: evaluate model_dir={runs}/swda-boundary asr={corpora}/asr/swda_test_1best.tsv
  ami-tag-asr: evaluate model_dir={runs}/ami-tag-words asr={corpora}/asr/ami
  ami-boundary-asr: evaluate model_dir={runs}/ami-boundary-words asr={corpora}/asr/ami
  icsi-spoken: evaluate model_dir=icsi data=mrda data.text=spoken
  icsi-spoken-given: evaluate model_dir=icsi data=mrda data.text=spoken given_units=true
  icsi-written: evaluate model_dir=icsi data=mrda data.text=written
  icsi-written-given: evaluate model_dir=icsi data=mrda data.text=written given_units=true
  icsi-no-word-times: evaluate model_dir=icsi data=mrda data.text=spoken without=word_times
  icsi-no-times: evaluate model_dir=icsi data=mrda data.text=spoken without=times
  icsi-no-speakers: evaluate model_dir=icsi data=mrda data.text=spoken without=speakers
  icsi-bare: evaluate model_dir=icsi data=mrda data.text=spoken without=[times,speakers]
  icsi-on-swda: evaluate model_dir=icsi data=swda data.text=spoken
  icsi-on-swda-asr: evaluate model_dir=icsi data=swda data.text=spoken asr={corpora}/asr/swda_test_1best.tsv
  ami-spoken: evaluate model_dir=ami data=ami data.text=spoken
  ami-spoken-given: evaluate model_dir=ami data=ami data.text=spoken given_units=true
  ami-written-given: evaluate model_dir=ami data=ami data.text=written given_units=true
  ami-no-word-times: evaluate model_dir=ami data=ami data.text=spoken without=word_times
  ami-no-times: evaluate model_dir=ami data=ami data.text=spoken without=times
  ami-no-speakers: evaluate model_dir=ami data=ami data.text=spoken without=speakers
  ami-bare: evaluate model_dir=ami data=ami data.text=spoken without=[times,speakers]
  ami-asr: evaluate model_dir=ami data=ami data.text=spoken asr={corpora}/asr/ami
  ami-topics-spoken: evaluate model_dir=ami_topics data=ami data.text=spoken
  best-swda: train experiment=best_swda data=swda
  best-swda-43: train experiment=best_swda data=swda data.continuation=keep
  best-mrda: train experiment=best_mrda data=mrda
  best-ami: train experiment=best_ami data=ami
  best-joint: train experiment=best_joint data=mrda
  stolcke2000: train experiment=stolcke2000 data=swda
  stolcke2000-read: train experiment=stolcke2000 data=folder data.root={corpora}/read_speech prosody=features
  sridhar2009: train experiment=sridhar2009 data=swda
  sridhar2009-7: train experiment=sridhar2009 data=swda data.labels=sridhar7
  sridhar2009-maptask: train experiment=sridhar2009 data=maptask ~data.pos +model.parts.right.name=maxent +model.parts.right.features.ngrams.words=3 +model.parts.right.features.context=[1,2,3] +model.parts.right.penalty=l1
  sridhar2009-read: train experiment=sridhar2009 data=folder data.root={corpora}/read_speech ~data.pos prosody=features +model.parts.contours.name=maxent +model.parts.contours.features.contours=true
  ji2006: train experiment=ji2006 data=mrda
  ji2006-basic: train experiment=ji2006 data=mrda data.labels=basic
  mrda-intended: train data=mrda data.labels=intended prosody=none trainer.max_epochs=3
  dielmann2008: train experiment=dielmann2008 data=ami +model.outside.swda={corpora}/swda
  dielmann2008-icsi: train experiment=dielmann2008 data=icsi prosody=features +model.outside.swda={corpora}/swda
  shriberg2000: train experiment=shriberg2000 data=swda
  shriberg2000-read: train experiment=shriberg2000 data=folder data.root={corpora}/read_speech prosody=features
  liu2005: train experiment=liu2005 data=swda
  tur2001: train experiment=tur2001 data=ami
  hillard2003: train experiment=hillard2003 data=mrda
  agreement: train data=mrda data.labels=agreement trainer.max_epochs=4
  galley2004: train experiment=galley2004 data=mrda
  galley2004-ami: train experiment=galley2004 data=ami
  galley2004-agreement: train experiment=galley2004_agreement data=mrda
  mrda-link: train data=mrda task=link data.links=true
  lee2013: train experiment=lee2013 data.root={corpora}
  addressee: train data=addressee data.root={corpora}
  lee2013-ami: train experiment=lee2013_ami data=ami
  ami-addressee: train data=ami data.labels=addressee
  weng2005: train experiment=weng2005 data.root={corpora}/commands
  clinc: train experiment=intents data.root={corpora}/commands
  weng2005-endpoint: train experiment=weng2005_endpoint data=mrda
  mrda-turn-end: train data=mrda task=turn_end prosody=features
  morgan2001: train experiment=morgan2001 data.root={corpora}/read_speech
  crosstalk: train data=crosstalk data.root={corpora}/read_speech task=speech lexical=none
  ji2004: train experiment=ji2004 data=swda
  ji2004-mrda: train experiment=ji2004 data=mrda
  # These need the lists that nbest.py writes to {runs}/nbest.jsonl.
  read-acts-1: train experiment=stolcke2000_nbest data=folder data.root={corpora}/read_speech model.parts.words.nbest=1
  read-acts-n: train experiment=stolcke2000_nbest data=folder data.root={corpora}/read_speech
  read-acts-1-asr: evaluate model_dir={runs}/read-acts-1 asr={runs}/nbest.jsonl
  read-acts-n-asr: evaluate model_dir={runs}/read-acts-n asr={runs}/nbest.jsonl
  hillard2004-1: train experiment=hillard2004 data=folder data.root={corpora}/read_speech task.nbest=1
  hillard2004-n: train experiment=hillard2004 data=folder data.root={corpora}/read_speech
  hillard2004-1-asr: evaluate model_dir={runs}/hillard2004-1 asr={runs}/nbest.jsonl
  hillard2004-n-asr: evaluate model_dir={runs}/hillard2004-n asr={runs}/nbest.jsonl
  stolcke2000-nbest: train experiment=stolcke2000_nbest data=swda
