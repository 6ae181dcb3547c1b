# @package _global_
defaults:
  - override /model: shriberg2000
  - override /data: swda
  - override /task: boundary
  - override /prosody: timing
