# @package _global_
defaults:
  - override /model: weng2005_endpoint
  - override /data: mrda
  - override /task: turn_end
  - override /prosody: features
