name: bilstm
embedding: 96
hidden: 128
min_count: 2
dropout: 0.2
word_dropout: 0.05
