# @package _global_
defaults:
  - override /prosody: timing

data:
  name: ami
  root: null  # null: data/ami
  audio_root: null  # null: look under root
  text: spoken
  labels: acts  # or iso; or addressee: group or individual
  links: false  # read the adjacency pairs
  functions: false  # list the functions that each act allows, for task.functions
  topics: top  # or all
trainer:
  max_epochs: 8
optimizer:
  patience: 1
