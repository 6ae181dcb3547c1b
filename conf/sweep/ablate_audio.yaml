# @package _global_
# Words, prosody and both, for a corpus with audio.
hydra:
  sweeper:
    params:
      task: tag,boundary
      ablation: words,timing,features,frames,words_timing,words_features,words_frames
