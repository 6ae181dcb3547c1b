# @package _global_
# `ji2006` closer to the paper, with a search over back-off structures.
defaults:
  - ji2006
  - override /model: ji2006_search
  - override /prosody: features
