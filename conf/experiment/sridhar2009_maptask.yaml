# @package _global_
# `sridhar2009` on Map Task, with the speaker's role.
defaults:
  - override /model: sridhar2009_maptask
  - override /data: maptask
  - override /task: tag
  - override /prosody: none
