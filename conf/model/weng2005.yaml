name: classic
title: Weng et al. (2005), topic classifier
output: intents
lexicon: {min_count: 1}
parts:
  intents: {name: maxent, variance: 10, min_count: 1, features: {ngrams: {words: 2, stems: 1}}}
