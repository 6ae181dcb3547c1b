"""Scores of hypotheses against references. Every metric is a ratio of counts that add up over conversations."""

from prosact.metrics.scoring import score

__all__ = ["score"]
