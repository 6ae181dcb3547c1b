# @package _global_
data:
  name: podcasts
  root: null  # null: data/podcasts
  audio_root: null  # not used
  text: spoken
  part: rev16  # or friends
trainer:
  max_epochs: 8
optimizer:
  patience: 2
