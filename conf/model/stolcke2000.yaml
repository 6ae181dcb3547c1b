name: classic
title: Stolcke et al. (2000)
output: with_tree
parts:
  words: {name: act_ngrams, order: 3, smoothing: witten_bell_backoff}
  no_discourse: {name: discourse, order: 0, evidence: {words: 1}}
  unigram: {name: discourse, order: 1, evidence: {words: 1}}
  bigram: {name: discourse, order: 2, smoothing: kneser_ney, evidence: {words: 1}}
  trigram: {name: discourse, order: 3, smoothing: kneser_ney, evidence: {words: 1}}
  tree: {name: tree, classes: 5, features: {prosody: ["*"]}}
  network: {name: network, classes: 5, features: {prosody: ["*"]}}
  tree_alone: {name: discourse, order: 2, smoothing: kneser_ney, evidence: {tree: 1}}
  with_network: {name: discourse, order: 3, smoothing: kneser_ney, evidence: {words: [0.5, 1], network: [0.25, 0.5]}}
  with_tree: {name: discourse, order: 3, smoothing: kneser_ney, evidence: {words: [0.5, 1], tree: [0.25, 0.5]}}
