# @package _global_
data:
  name: folder
  root: null  # null: data/folder
  audio_root: null  # null: look under root
  text: spoken
  encoding: null  # needed only for a legacy code page
  channels: []  # the speaker on each channel of the audio; empty: a mix
