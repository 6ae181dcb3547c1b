# @package _global_
# RoBERTa-large, for a GPU.
defaults:
  - best
  - override /trainer: gpu

lexical:
  model: FacebookAI/roberta-large
  max_tokens: 510
  tune_embeddings: true
  attention_dropout: true
optimizer:
  batch_size: 8
  pretrained_lr: 1e-5
  warmup_steps: 500
trainer:
  max_epochs: 5
