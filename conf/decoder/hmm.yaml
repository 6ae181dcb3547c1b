name: hmm
