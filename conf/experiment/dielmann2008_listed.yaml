# @package _global_
# `dielmann2008` for files that list their words unit by unit. That order gives boundaries away.
defaults:
  - dielmann2008
  - override /model: dielmann2008_listed
  - override /data: folder
