# @package _global_
defaults:
  - override /model: hillard2004
  - override /data: swda
  - override /task: boundary
  - override /prosody: timing

task:
  nbest: 20
