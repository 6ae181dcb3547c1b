name: tag
decode: posterior  # or viterbi
top: 1  # above 1, each unit also lists that many labels with their probabilities
equal_priors: false  # true: choose as if every label were as frequent as the others, which favours rare ones
