# @package _global_
data:
  name: addressee
  root: null  # null: data/addressee
  audio_root: null  # not used
  text: spoken
  min_words: 3
  in_domain: 0  # utterances of each class from the test corpora to train on too
trainer:
  max_epochs: 12
optimizer:
  patience: 2
