# @package _global_
defaults:
  - override /model: lee2013_ami
  - override /data: ami
  - override /task: tag
  - override /prosody: none

data:
  labels: addressee
