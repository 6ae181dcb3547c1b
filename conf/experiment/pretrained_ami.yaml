# @package _global_
defaults:
  - robust
  - override /data: ami
  - override /task: joint
  - override /prosody: timing

task:
  keep_units: true
