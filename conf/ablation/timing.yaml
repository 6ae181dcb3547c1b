# @package _global_
defaults:
  - override /lexical: none
  - override /prosody: timing
