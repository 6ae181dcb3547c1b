name: features
width: 64
dropout: 0.1  # of the features, and of their vector
