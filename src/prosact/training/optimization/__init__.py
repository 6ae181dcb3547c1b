"""The optimiser, its schedule, and the moving average of the weights."""
