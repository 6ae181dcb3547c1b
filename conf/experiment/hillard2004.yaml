# @package _global_
# Boundaries from n-best lists, after Hillard et al. (2004).
defaults:
  - override /model: hillard2004
  - override /data: swda
  - override /task: boundary
  - override /prosody: timing

task:
  nbest: 20
