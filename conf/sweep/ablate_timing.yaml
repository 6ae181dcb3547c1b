# @package _global_
# Words, prosody and both, for a corpus with word times.
hydra:
  sweeper:
    params:
      task: tag,boundary
      ablation: words,timing,words_timing
