# @package _global_
data:
  name: clinc
  root: null  # null: data/clinc
  audio_root: null  # not used
  text: spoken
  out_of_scope: false
trainer:
  max_epochs: 12
optimizer:
  patience: 2
