# @package _global_
# It needs the word times (docs/corpora.md). Without them, add prosody=none.
defaults:
  - best
  - override /data: swda

data:
  text: written
trainer:
  max_epochs: 2
