# @package _global_
defaults:
  - best
  - override /data: mrda
  - override /task: joint

model:
  window: 64
optimizer:
  batch_size: 16
