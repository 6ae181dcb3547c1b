name: classic
title: Ji and Bilmes (2006)
output: hidden
parts:
  words: {name: hidden_backoff, other_states: 1}
  plain: {name: discourse, order: 2, evidence: {words: 1}}
  phases: {name: hidden_backoff, states: {question: 3, statement: 2, disruption: 2}, other_states: 1}
  hidden: {name: discourse, order: 2, evidence: {phases: 1}}
