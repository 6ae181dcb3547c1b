# @package _global_
task:
  name: topic
  blocks: pauses  # or units: those of the file, or of a model that ran first
  pause: 0.5  # seconds that end a block
  min_words: 10
  max_words: 40
model:
  window: 64
  width: 64
  hidden: 48
optimizer:
  batch_size: 4
  average: 0.99
  patience: 2
