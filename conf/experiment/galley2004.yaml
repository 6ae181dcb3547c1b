# @package _global_
# Whom a unit answers, after Galley et al. (2004).
defaults:
  - override /model: galley2004
  - override /data: mrda
  - override /task: link
  - override /prosody: none

data:
  links: true
