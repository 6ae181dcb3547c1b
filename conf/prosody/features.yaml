name: features
width: 64
dropout: 0.4  # of features measured on audio, which are many and alike
