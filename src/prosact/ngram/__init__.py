"""Count-based language models: back-off over any factors, word classes, interpolation, and ARPA files."""
