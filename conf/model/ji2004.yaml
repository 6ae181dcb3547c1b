name: classic
title: Ji and Bilmes (2004)
output: other_classes
parts:
  unigram: {name: word_ngram, order: 1}
  trigram: {name: word_ngram, order: 3, arpa: null}
  ends_given: {name: word_ngram, order: 3, ends_given: true}
  other_words: {name: word_ngram, order: 3, others: true}
  other_classes: {name: word_ngram, order: 3, others: true, classes: 100}
