# @package _global_
defaults:
  - override /prosody: timing

data:
  name: bn
  root: null  # null: data/bn
  audio_root: null  # null: look under root
  text: spoken
  encoding: null  # needed only for a legacy code page
