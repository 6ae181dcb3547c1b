# @package _global_
# Boundaries by maximum entropy, after Liu et al. (2004). A run of `liu2005` scores the same parts.
defaults:
  - override /model: liu2004
  - override /data: swda
  - override /task: boundary
  - override /prosody: timing

data:
  pos: true
