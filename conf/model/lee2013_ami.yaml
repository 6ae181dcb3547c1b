name: classic
title: Lee et al. (2013), for a group or an individual
output: words
parts:
  words: {name: act_ngrams, per_word: true, prior: uniform}
  with_classes: {name: act_ngrams, per_word: true, prior: uniform, top_words: 300}
  first_half_second: {name: act_ngrams, per_word: true, prior: uniform, first_seconds: 0.5}
  first_second_and_a_half: {name: act_ngrams, per_word: true, prior: uniform, first_seconds: 1.5}
