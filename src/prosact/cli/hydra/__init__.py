"""What `train` and `evaluate` need in order to run under Hydra."""
