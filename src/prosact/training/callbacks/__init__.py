"""The callbacks of `prosact train`: checkpoints, recovery, early stopping and your own."""
