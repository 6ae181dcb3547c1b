# @package _global_
# Boundaries from a CRF, after Liu et al. (2005).
defaults:
  - override /model: liu2005
  - override /data: swda
  - override /task: boundary
  - override /prosody: timing

data:
  pos: true
