# @package _global_
defaults:
  - override /model: liu2014
  - override /data: folder
  - override /task: tag
  - override /prosody: none
