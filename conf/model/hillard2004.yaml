name: classic
title: Hillard et al. (2004)
output: hmm
parts:
  tree: {name: tree, bags: 10, features: {prosody: ["*"], cues: ["*"]}}
  hmm: {name: hidden_event, order: 4, with_classes: true, evidence: {tree: [0.75, 1, 1.5]}}
