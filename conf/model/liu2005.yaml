defaults:
  - liu2004
  - _self_

title: Liu et al. (2005)
output: vote
parts:
  crf: {name: crf, variance: 0.1, min_count: 5, iterations: 60, features: "${..maxent.features}"}
  vote: {name: combination, by: vote, of: [hmm, maxent, crf]}
