name: classic
title: Liu et al. (2004)
output: combined
parts:
  tree: {name: tree, bags: 10, leaves: [256], features: {prosody: ["*"], cues: ["*"]}}
  words_and_prosody: {name: hidden_event, order: 4, with_classes: true, evidence: {tree: [1, 1.5]}}
  pos: {name: hidden_event, order: 5, stream: pos}
  hmm: {name: combination, of: [words_and_prosody, pos]}
  maxent:
    name: maxent
    variance: 0.1
    min_count: 5
    features: {ngrams: {words: 3, pos: 3, classes: 2}, cues: [turn_ends], parts: [tree]}
  combined: {name: combination, of: [hmm, maxent]}
