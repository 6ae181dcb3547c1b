name: boundary
decode: posterior  # or viterbi
threshold: 0.5  # with posterior, a unit ends where the probability of that is above this
turns: null  # see turn changes and the others' words; null: with any prosody, or in your own untimed files
nbest: 20  # hypotheses of each segment that vote, where a file has n-best lists
judges_punctuation: false  # learn to tell a person's punctuation from a machine's, and to doubt the latter
human_above: 0  # the mean log odds above which it takes punctuation for a person's
