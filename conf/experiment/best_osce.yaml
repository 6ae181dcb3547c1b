# @package _global_
# Units and questions in OSCE, from the words and from what Whisper hears.
defaults:
  - override /data: osce
  - override /task: joint
  - override /prosody: whisper
  - override /scheduler: linear

augment:
  audio_copies: 4  # most calls are text alone, and would crowd out those with audio
  speakers: 0.5  # so that one model serves with speakers and without
optimizer:
  lr: 5e-3
trainer:
  max_epochs: 3
