# @package _global_
# Speech to a computer or to a person, after Lee et al. (2013).
defaults:
  - override /model: lee2013
  - override /data: addressee
  - override /task: tag
  - override /prosody: none

data:
  in_domain: 200
