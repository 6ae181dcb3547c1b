# @package _global_
defaults:
  - best
  - override /data: mrda

data:
  text: written
trainer:
  max_epochs: 2
