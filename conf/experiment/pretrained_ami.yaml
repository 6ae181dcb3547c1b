# @package _global_
# The shipped model `ami`, and its teacher.
defaults:
  - robust
  - override /data: ami
  - override /task: joint
  - override /prosody: timing

task:
  keep_units: true
