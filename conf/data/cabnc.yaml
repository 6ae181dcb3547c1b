# @package _global_
data:
  name: cabnc
  root: null  # null: data/cabnc
  audio_root: null  # not used
  text: spoken
trainer:
  max_epochs: 8
optimizer:
  patience: 2
