# @package _global_
# Speech on each microphone of a meeting, after Morgan et al. (2001).
defaults:
  - override /model: morgan2001
  - override /data: crosstalk
  - override /task: speech
  - override /prosody: none
