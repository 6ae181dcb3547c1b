"""Weights for interpolating models."""

import numpy as np

_STEPS = 50


def mixture_weights(probabilities: np.ndarray) -> np.ndarray:
    """The weights (models,) under which held-out events are likeliest, by EM. `probabilities` is (events, models)."""
    weights = np.full(probabilities.shape[1], 1 / probabilities.shape[1])
    for _ in range(_STEPS):
        shares = probabilities * weights
        # One event's worth of the even split, so that a model never drops out on little evidence.
        counts = (shares / shares.sum(axis=1, keepdims=True)).sum(axis=0) + 1 / len(weights)
        weights = counts / counts.sum()
    return weights
