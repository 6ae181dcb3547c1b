name: timing
width: 64
without: []  # groups of features to leave out: pause, duration, pitch, energy, turn
