# @package _global_
# `best_swda` with "+" as a 43rd tag. Start it from a finished `best_swda`: `init_from=RUN`.
defaults:
  - best_swda

data:
  continuation: keep
lexical:
  capitals: true
