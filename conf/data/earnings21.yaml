# @package _global_
data:
  name: earnings21
  root: null  # null: data/earnings21
  audio_root: null  # not used
  text: spoken
  words: human  # or a recogniser's: amazon, google, speechmatics
trainer:
  max_epochs: 8
optimizer:
  patience: 2
