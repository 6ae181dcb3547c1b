name: classic
title: Galley et al. (2004), adjacency pairs
output: ranker
parts:
  ranker: {name: ranker, variance: 0.1}
