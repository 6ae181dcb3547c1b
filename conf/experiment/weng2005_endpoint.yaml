# @package _global_
# The end-pointer of Weng et al. (2005).
defaults:
  - override /model: weng2005_endpoint
  - override /data: mrda
  - override /task: turn_end
  - override /prosody: features
