"""From log-domain scores to factors that can be multiplied without underflow."""

from typing import NamedTuple

import numpy as np

# While every non-zero factor is above this, no product of three underflows, so a zero is exact.
TINY = 1e-100
LOG_TINY = np.log(TINY)


class Factors(NamedTuple):
    """The exponentials of scores from which the highest has been subtracted.

    Attributes:
        values: In float64, none of them above 1.
        log_shift: The sum of what was subtracted.
        underflows: Whether a finite score is too low to be used as a factor.
    """

    values: np.ndarray
    log_shift: float
    underflows: bool


@np.errstate(invalid="ignore")
def exponentiate(scores: np.ndarray, axis: int | None = None) -> Factors:
    """Turns scores into factors, so that the highest, along an axis or of all, is 1."""
    peaks = scores.max(axis, keepdims=True).astype(np.float64)
    peaks[peaks == -np.inf] = 0
    shifted = scores - peaks
    too_low = (shifted < LOG_TINY) & (shifted > -np.inf)
    return Factors(np.exp(shifted), peaks.sum(), bool(too_low.any()))
