# @package _global_
data:
  name: folder
  root: null  # null: data/folder
  audio_root: null  # null: look under root
  text: spoken
  encoding: null  # needed only for a legacy code page
  channels: []  # the speaker on each channel of the audio; empty: a mix
  format: null  # forces a reader, such as text, table or ctm
  columns: null  # what a table's columns hold, such as [speaker,text,label]
  tiers: null  # the tiers of a TextGrid or ELAN file that hold speech
  notation: null  # the marks among the words, such as jefferson, or none
  tokeniser: null  # cuts scripts without spaces: characters, spaces, or a function such as jieba.lcut
  checked_only: false  # true: use only the units that a person checked in the report
