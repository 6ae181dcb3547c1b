name: neural
width: 192  # of a position's vector after fusion
hidden: 96  # of the context BiLSTM, in each direction
layers: 1
dropout: 0.3
window: 32  # positions in a training window
fusion: concat  # concat, gate or interpolate
modality_dropout: 0.1  # share of windows that train without audio; half of them lose their times too
margin: null  # positions of context on each side of a window in prediction; null: half a window, around two
storage: float32  # or int8, for an exported model of a quarter of the size
slim: false  # true: the exported model names its frozen published weights, and does not hold them
