"""The figures of dev and test during training, and the one that picks the best epoch."""
