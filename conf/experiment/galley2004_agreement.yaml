# @package _global_
defaults:
  - override /model: galley2004_agreement
  - override /data: mrda
  - override /task: tag
  - override /prosody: timing

data:
  labels: agreement
  links: true
