# @package _global_
task:
  name: boundary
  decode: posterior  # or viterbi
  turns: null  # see turn changes and the others' words; null: with any prosody, or in your own untimed files
model:
  window: 64
  width: 128
  dropout: 0.2
optimizer:
  batch_size: 32
