"""Mixes channels into one, without letting channels in opposite phase cancel."""

import numpy as np

# The power of the channels' sum over the sum of their powers is 1 for unrelated channels, 2 for a
# pair that is alike, and 0 for a pair that is opposite.
_CANCELLING = 0.4
_SILENT = 1e-7  # the power at 70 dB below full scale, where phase means nothing


class Mixer:
    """Averages the channels of a sound, a block at a time.

    A miswired lead inverts one channel. So where the channels cancel, those that oppose the
    loudest are inverted back, for as long as that makes the mix louder.

    Attributes:
        has_inverted: Whether a channel has been inverted in any block so far.
    """

    def __init__(self) -> None:
        self.has_inverted = False
        self._signs: np.ndarray | None = None

    def mix(self, block: np.ndarray) -> np.ndarray:
        """Maps the next block, of shape (samples, channels), to shape (samples,)."""
        if min(block.shape) > 1:
            self._follow_phase(np.cov(block, rowvar=False))
        if self._signs is None:
            return block.mean(axis=1)
        return (block * self._signs).mean(axis=1)

    def _follow_phase(self, covariance: np.ndarray) -> None:
        if covariance.trace() < _SILENT:
            return
        limit = _CANCELLING if self._signs is None else 1
        if covariance.sum() >= limit * covariance.trace():
            self._signs = None
            return
        is_opposed = covariance[covariance.diagonal().argmax()] < 0
        # The first channel keeps its sign, so that the mix does not jump between blocks.
        self._signs = np.where(is_opposed == is_opposed[0], 1, -1).astype(np.float32)
        self.has_inverted = True
