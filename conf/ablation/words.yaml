# @package _global_
defaults:
  - override /prosody: none
