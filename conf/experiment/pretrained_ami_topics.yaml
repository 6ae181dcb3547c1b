# @package _global_
# The shipped model `ami_topics`.
defaults:
  - robust
  - override /data: ami
  - override /task: topic

augment:
  excerpts: 0
