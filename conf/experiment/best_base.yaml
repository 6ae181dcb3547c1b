# @package _global_
# A fine-tuned RoBERTa-base. It has a falling learning rate, and a longer moving average of the
# weights. Add `data=` or `protocol=`, and `trainer=gpu` if you have one.
defaults:
  - best
  - override /scheduler: linear

lexical:
  model: FacebookAI/roberta-base
  max_tokens: 256
optimizer:
  pretrained_lr: 4e-5
  warmup_steps: 200
  average: 0.999
  patience: 3  # the rate reaches zero only in the last epoch, so the run must not stop early
trainer:
  max_epochs: 3
