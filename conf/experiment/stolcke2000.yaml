# @package _global_
defaults:
  - override /model: stolcke2000
  - override /data: swda
  - override /task: tag
  - override /prosody: timing
