# @package _global_
# A fine-tuned MiniLM that finds and tags the units of MRDA.
defaults:
  - best
  - override /data: mrda
  - override /task: joint

model:
  window: 64
optimizer:
  batch_size: 16
