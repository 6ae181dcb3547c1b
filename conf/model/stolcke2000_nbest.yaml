name: classic
title: Stolcke et al. (2000), with n-best lists and act-specific language models
output: mixture
parts:
  words: {name: act_ngrams, order: 3, nbest: 100}
  acts: {name: discourse, order: 3, evidence: {words: 1}}
  expected: {name: discourse, order: 3, search: predict, evidence: {words: 1}}
  general: {name: act_mixture, acts: acts, use: general}
  mixture_from_past: {name: act_mixture, acts: expected}  # its weights have not heard the words that it scores
  best_act: {name: act_mixture, acts: acts, use: best_act}
  mixture: {name: act_mixture, acts: acts}
