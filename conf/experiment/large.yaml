# @package _global_
# For a GPU. Not run.
defaults:
  - best
  - override /trainer: gpu

lexical:
  model: FacebookAI/roberta-large
  max_tokens: 510
model:
  window: 32
optimizer:
  pretrained_lr: 1e-5
  warmup_steps: 500
trainer:
  max_epochs: 5
