# @package _global_
defaults:
  - override /prosody: features

data:
  name: icsi
  root: null  # null: data/icsi
  audio_root: null  # null: look under root
  text: spoken
  labels: basic  # or iso, intended, general, full
  functions: false  # list the functions that each tag allows, for task.functions
  topics: top  # or all, galley
trainer:
  max_epochs: 8
optimizer:
  patience: 1
