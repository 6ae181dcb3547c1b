name: tag
decode: posterior  # or viterbi
