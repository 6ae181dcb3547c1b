# @package _global_
# The base of the shipped `icsi` and `ami`. It trains for files as users have them: with or without
# times, speakers and punctuation, from a recogniser, or live.
data:
  text: written
model:
  modality_dropout: 0
augment:
  copies: 3
  times: 0.12
  word_times: 0.1
  speakers: 0.18
  punctuation: 0.6
  misheard: 0.2
  excerpts: 0.15
trainer:
  max_epochs: 3
