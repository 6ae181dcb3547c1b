# @package _global_
defaults:
  - override /model: liu2004
  - override /data: swda
  - override /task: boundary
  - override /prosody: timing

data:
  pos: true
