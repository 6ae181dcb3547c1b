# @package _global_
# The base of the fine-tuned encoders. They read each window of units as one sequence.
defaults:
  - override /lexical: transformer
  - override /prosody: timing

lexical:
  max_tokens: 128
  tune_embeddings: false
  attention_dropout: false
model:
  window: 32
  dropout: 0.1
optimizer:
  batch_size: 4
  lr: 1e-3
  pretrained_lr: 1.5e-4
  weight_decay: 0.01
  warmup_steps: 100
trainer:
  max_epochs: 3
