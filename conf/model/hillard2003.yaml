name: classic
title: Hillard et al. (2003)
output: all
parts:
  keywords: {name: keywords, trains_on: most, precedence: [disagreement, backchannel, agreement]}
  labelled: {name: act_ngrams, trains_on: most, order: 2, per_word: true, prior: uniform}
  clustered: {name: act_ngrams, trains_on: most, order: 2, per_word: true, prior: uniform, cluster_from: keywords}
  opening: {name: act_ngrams, trains_on: most, order: 2, first_words: 2, prior: uniform}
  classes: {name: act_ngrams, trains_on: most, order: 2, top_words: 200, per_word: true, prior: uniform}
  keyword_tree: {name: tree, trains_on: rest, prior: uniform, features: {cues: [log_words], parts: [keywords]}}
  prosody_tree: {name: tree, prior: uniform, features: {cues: [log_words], prosody: ["*"]}}
  word_tree:
    name: tree
    trains_on: rest
    prior: uniform
    features: {cues: [log_words], parts: [keywords, labelled, clustered, opening, classes]}
  all:
    name: tree
    trains_on: rest
    prior: uniform
    select: true
    features: {cues: [log_words], prosody: ["*"], parts: [keywords, labelled, clustered, opening, classes]}
