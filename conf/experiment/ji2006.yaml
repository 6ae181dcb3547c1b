# @package _global_
defaults:
  - override /model: ji2006
  - override /data: mrda
  - override /task: tag
  - override /prosody: none

data:
  labels: intended  # the lengths in the paper's Table 2 fit this set, and not `basic`
