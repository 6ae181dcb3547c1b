# @package _global_
defaults:
  - override /model: morgan2001
  - override /data: crosstalk
  - override /task: speech
  - override /prosody: none
