# @package _global_
# Fine-tunes the shipped `general` to tag the units of another corpus.
defaults:
  - override /lexical: compact
  - override /prosody: timing
  - override /scheduler: linear

init_from: general
lexical:
  dropout: 0
model:
  dropout: 0.1
optimizer:
  batch_size: 2
  lr: 1e-3
  pretrained_lr: 1.5e-4
  weight_decay: 0.01
  warmup_steps: 100
  average: 0
trainer:
  max_epochs: 1
