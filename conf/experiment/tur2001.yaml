# @package _global_
# Topics from words and prosody, after Tür et al. (2001).
defaults:
  - override /model: tur2001
  - override /data: ami
  - override /task: topic
  - override /prosody: timing

task:
  pause: 0.575
  tune_for: tdt_cost
