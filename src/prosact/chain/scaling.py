"""From log-domain scores to factors that can be multiplied without underflow."""

import numpy as np

# While every non-zero factor stays above this, no product of three underflows, so every zero is a true zero.
TINY = 1e-100


def below_peaks(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scores less each position's highest, in float64; those; and the chains with a finite score too small to scale."""
    peaks = scores.max(axis=2).astype(np.float64)
    peaks[peaks == -np.inf] = 0
    with np.errstate(invalid="ignore"):
        values = scores - peaks[..., None]
    return values, peaks, ((values < np.log(TINY)) & (values > -np.inf)).any(axis=(1, 2))
