# @package _global_
# A fine-tuned MiniLM that tags SwDA, from written text.
defaults:
  - best
  - override /data: swda

data:
  text: written
trainer:
  max_epochs: 2
