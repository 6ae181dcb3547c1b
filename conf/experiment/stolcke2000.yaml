# @package _global_
# Acts from a discourse HMM, after Stolcke et al. (2000).
defaults:
  - override /model: stolcke2000
  - override /data: swda
  - override /task: tag
  - override /prosody: timing
