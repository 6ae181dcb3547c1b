# @package _global_
defaults:
  - robust
  - override /data: ami
  - override /task: topic

augment:
  excerpts: 0
