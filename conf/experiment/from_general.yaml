# @package _global_
# Fine-tunes the shipped `general` to find the units of another corpus.
defaults:
  - override /task: boundary
  - override /lexical: compact
  - override /scheduler: linear

init_from: general
task:
  threshold: 0.35
lexical:
  dropout: 0
model:
  window: 96
  margin: 24
  dropout: 0.1
optimizer:
  batch_size: 8
  lr: 1.5e-3
  pretrained_lr: 2e-4
  weight_decay: 0.01
  warmup_steps: 50
  average: 0
trainer:
  max_epochs: 1
