# @package _global_
# Agreement and disagreement, after Hillard et al. (2003).
defaults:
  - override /model: hillard2003
  - override /data: mrda
  - override /task: tag
  - override /prosody: features

data:
  labels: agreement
