name: features
width: 64
