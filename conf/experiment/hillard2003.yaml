# @package _global_
defaults:
  - override /model: hillard2003
  - override /data: mrda
  - override /task: tag
  - override /prosody: features

data:
  labels: agreement
