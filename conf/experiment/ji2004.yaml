# @package _global_
defaults:
  - override /model: ji2004
  - override /data: swda
  - override /task: language
  - override /prosody: none
