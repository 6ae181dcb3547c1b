# @package _global_
# A fine-tuned MiniLM that tags MRDA, from written text.
defaults:
  - best
  - override /data: mrda

data:
  text: written
trainer:
  max_epochs: 2
