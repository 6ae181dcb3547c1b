# @package _global_
# Boundaries from words and prosody, after Shriberg et al. (2000).
defaults:
  - override /model: shriberg2000
  - override /data: swda
  - override /task: boundary
  - override /prosody: timing
