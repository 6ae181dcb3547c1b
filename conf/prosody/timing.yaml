name: timing
width: 64
