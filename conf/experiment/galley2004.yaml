# @package _global_
defaults:
  - override /model: galley2004
  - override /data: mrda
  - override /task: link
  - override /prosody: none

data:
  links: true
