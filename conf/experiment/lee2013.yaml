# @package _global_
defaults:
  - override /model: lee2013
  - override /data: addressee
  - override /task: tag
  - override /prosody: none

data:
  in_domain: 200
