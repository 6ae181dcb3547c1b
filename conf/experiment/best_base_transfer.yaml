# @package _global_
# `best_base`, going on from another corpus. Give its finished run as `init_from=RUN`.
defaults:
  - best_base

init_from: ???
model:
  dropout: 0.2
optimizer:
  pretrained_lr: 2e-5
trainer:
  max_epochs: 2
