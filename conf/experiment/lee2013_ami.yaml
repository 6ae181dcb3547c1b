# @package _global_
# `lee2013` for whether a unit addresses the group or one person.
defaults:
  - override /model: lee2013_ami
  - override /data: ami
  - override /task: tag
  - override /prosody: none

data:
  labels: addressee
