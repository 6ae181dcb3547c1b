# @package _global_
# `best_base` for finding units, where a position is a word.
defaults:
  - best_base
  - override /task: boundary

model:
  window: 128
optimizer:
  batch_size: 8
