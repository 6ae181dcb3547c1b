# @package _global_
# Fine-tunes DistilRoBERTa for one epoch to find units. Its two lowest layers stay as published.
defaults:
  - best_base_units

task:
  threshold: 0.35
lexical:
  model: distilbert/distilroberta-base
  frozen_layers: 2
  turn_separators: true
model:
  margin: 24
optimizer:
  batch_size: 4
  pretrained_lr: 8e-5
  warmup_steps: 50
  average: 0
trainer:
  max_epochs: 1
