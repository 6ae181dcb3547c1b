# @package _global_
# Acts by maximum entropy, after Rangarajan Sridhar et al. (2009).
defaults:
  - override /model: sridhar2009
  - override /data: swda
  - override /task: tag
  - override /prosody: none

data:
  pos: true
