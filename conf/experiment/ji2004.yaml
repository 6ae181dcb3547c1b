# @package _global_
# A language model of several speakers, after Ji and Bilmes (2004).
defaults:
  - override /model: ji2004
  - override /data: swda
  - override /task: language
  - override /prosody: none
