# @package _global_
# `stolcke2000` on n-best lists, which it also rescores.
defaults:
  - override /model: stolcke2000_nbest
  - override /data: swda
  - override /task: tag
  - override /prosody: none
