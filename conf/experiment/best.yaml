# @package _global_
# A fine-tuned encoder that reads each window of units as one sequence.
defaults:
  - override /lexical: transformer
  - override /prosody: timing

lexical:
  max_tokens: 192
model:
  window: 16
  dropout: 0.1
optimizer:
  batch_size: 8
  lr: 1e-3
  pretrained_lr: 1e-4
  weight_decay: 0.01
  warmup_steps: 100
trainer:
  max_epochs: 3
