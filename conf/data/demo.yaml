# @package _global_
defaults:
  - override /prosody: features

data:
  name: demo
  root: null  # not used
  audio_root: null  # not used
  text: spoken
trainer:
  max_epochs: 15
