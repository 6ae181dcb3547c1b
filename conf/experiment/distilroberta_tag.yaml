# @package _global_
# Fine-tunes DistilRoBERTa for one epoch to tag units.
defaults:
  - best_base

lexical:
  model: distilbert/distilroberta-base
  own_edges: true
optimizer:
  pretrained_lr: 8e-5
  warmup_steps: 100
  average: 0
trainer:
  max_epochs: 1
