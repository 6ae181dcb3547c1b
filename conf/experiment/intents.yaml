# @package _global_
# A fine-tuned encoder for utterances that stand alone.
defaults:
  - best
  - override /data: clinc
  - override /prosody: none
  - override /decoder: softmax

task:
  top: 3
model:
  window: 1
  width: 384
  hidden: 8
optimizer:
  batch_size: 64
