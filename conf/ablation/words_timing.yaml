# @package _global_
defaults:
  - override /prosody: timing
