# @package _global_
# Units and their acts, after Dielmann and Renals (2008).
defaults:
  - override /model: dielmann2008
  - override /data: ami
  - override /task: joint
  - override /prosody: timing
