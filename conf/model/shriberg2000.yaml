name: classic
title: Shriberg et al. (2000)
output: hmm
parts:
  words: {name: hidden_event, order: 4}
  tree: {name: tree, select: true, features: {prosody: ["*"], cues: ["*"]}}
  interpolated: {name: combination, of: [words, tree]}
  hmm: {name: hidden_event, order: 4, evidence: {tree: [0.75, 1, 1.5]}}
