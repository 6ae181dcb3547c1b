# @package _global_
defaults:
  - override /model: dielmann2008
  - override /data: ami
  - override /task: joint
  - override /prosody: timing
