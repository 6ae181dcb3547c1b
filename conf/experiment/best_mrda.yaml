# @package _global_
defaults:
  - best
  - override /data: mrda

data:
  text: written
