# @package _global_
# The shipped model `icsi`, and its teacher.
defaults:
  - robust
  - override /data: icsi
  - override /task: joint
  - override /prosody: timing

task:
  keep_units: true
