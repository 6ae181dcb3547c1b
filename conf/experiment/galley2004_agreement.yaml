# @package _global_
# Agreement and disagreement, after Galley et al. (2004).
defaults:
  - override /model: galley2004_agreement
  - override /data: mrda
  - override /task: tag
  - override /prosody: timing

data:
  labels: agreement
  links: true
