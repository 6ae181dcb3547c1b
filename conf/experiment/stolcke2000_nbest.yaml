# @package _global_
defaults:
  - override /model: stolcke2000_nbest
  - override /data: swda
  - override /task: tag
  - override /prosody: none
