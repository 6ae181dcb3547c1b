# @package _global_
defaults:
  - best
  - override /data: ami
