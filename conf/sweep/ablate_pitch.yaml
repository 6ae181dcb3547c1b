# @package _global_
# Words, prosody and both, for a corpus with per-word pitch, as ICSI has.
hydra:
  sweeper:
    params:
      task: tag,boundary
      ablation: words,timing,features,words_timing,words_features
