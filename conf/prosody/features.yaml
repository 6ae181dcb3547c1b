name: features
width: 64
without: []  # groups of features to leave out: pause, duration, pitch, energy, turn
dropout: 0.4  # of features measured on audio, which are many and alike
optional: false  # true: input without audio gets no notice
pitch_tracker: 2  # 1 is the tracker of the first release
