# @package _global_
# Inappropriate requests for clarification, after Liu et al. (2014). It needs your own files, since
# the paper's corpus is not public.
defaults:
  - override /model: liu2014
  - override /data: folder
  - override /task: tag
  - override /prosody: none
