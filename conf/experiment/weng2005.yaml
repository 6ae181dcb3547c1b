# @package _global_
defaults:
  - override /model: weng2005
  - override /data: clinc
  - override /task: tag
  - override /prosody: none

task:
  top: 3
