# @package _global_
defaults:
  - best
  - override /data: swda

data:
  text: written
trainer:
  max_epochs: 2
