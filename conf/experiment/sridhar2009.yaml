# @package _global_
defaults:
  - override /model: sridhar2009
  - override /data: swda
  - override /task: tag
  - override /prosody: none

data:
  pos: true
