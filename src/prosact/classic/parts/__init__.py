"""One module a kind of part. Each has a class `Part`."""
