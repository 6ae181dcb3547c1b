# @package _global_
defaults:
  - override /model: ji2006
  - override /data: mrda
  - override /task: tag
  - override /prosody: none
