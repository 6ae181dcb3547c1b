name: tag
decode: posterior  # or viterbi
top: 1  # above 1, each unit also lists that many labels with their probabilities
