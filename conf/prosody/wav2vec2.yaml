name: wav2vec2
model: facebook/wav2vec2-base-960h  # downloaded on first use; or a folder
layers: 4  # the rest are left out
frozen: true  # and cached
width: 64
dropout: 0.3
