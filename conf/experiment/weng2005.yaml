# @package _global_
# The topic classifier of Weng et al. (2005).
defaults:
  - override /model: weng2005
  - override /data: clinc
  - override /task: tag
  - override /prosody: none

task:
  top: 3
