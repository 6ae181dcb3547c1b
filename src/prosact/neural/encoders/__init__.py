"""One module an encoder. Each has a class `Encoder`, derived from `prosact.neural.encoder.BaseEncoder`."""
