# @package _global_
data:
  name: crosstalk
  root: null  # null: data/crosstalk
  audio_root: null  # null: look under root
  text: spoken
  speakers: 3
trainer:
  max_epochs: 12
optimizer:
  patience: 2
