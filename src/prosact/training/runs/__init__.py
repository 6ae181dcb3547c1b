"""A whole run of `train` or `evaluate`: its folder, its trainer and its results."""
