name: classic
title: Weng et al. (2005), end-pointing
output: both
parts:
  words: {name: maxent, variance: 0.1, features: {ngrams: {words: 2}, cues: ["*"]}}
  prosody: {name: tree, bags: 5, features: {prosody: ["*"], cues: ["*"]}}
  both: {name: maxent, variance: 0.1, features: {ngrams: {words: 2}, cues: ["*"], parts: [prosody]}}
