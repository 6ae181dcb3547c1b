"""The paired bootstrap over conversations, for programs that call it.

It knows nothing of seeds, and its interval is too narrow on a dozen conversations. So `compare`
uses `significance` instead.
"""

from collections.abc import Sequence

import numpy as np

from prosact.metrics.counts import Counts
from prosact.metrics.scoring import metric_of
from prosact.metrics.significance import Difference


def paired_bootstrap(
    first: Sequence[Counts], second: Sequence[Counts], metric: str, samples: int = 2000
) -> Difference:
    """Estimates by how much the second system's metric exceeds the first's.

    Each sample draws conversations with replacement, the same ones for both systems. A sample to
    which the metric does not apply is left out. The draws are seeded.

    Args:
        first: The first system's counts for each conversation.
        second: The second system's counts for the same conversations, in the same order.
        metric: As for `metric_of`.
        samples: The number of samples to draw.
    """
    size = len(first)
    times_drawn = np.random.default_rng(0).multinomial(size, np.full(size, 1 / size), samples)
    weights = np.vstack([np.ones(size), times_drawn])
    differences = _weighted_metric(second, weights, metric) - _weighted_metric(
        first, weights, metric
    )

    sampled = differences[1:]
    sampled = sampled[np.isfinite(sampled)]
    low, high = np.percentile(sampled, [2.5, 97.5])
    smaller_tail = min((sampled <= 0).sum(), (sampled >= 0).sum())
    p_value = min(2 * (smaller_tail + 1) / (len(sampled) + 1), 1)
    return Difference(float(differences[0]), float(low), float(high), float(p_value))


def _weighted_metric(counts: Sequence[Counts], weights: np.ndarray, metric: str) -> np.ndarray:
    """Computes the metric for each row of `weights` (samples, conversations)."""
    names = sorted({name for item in counts for name in item})
    table = np.array([[item.get(name, 0) for name in names] for item in counts])
    values = []
    for totals in (weights @ table).tolist():
        values.append(metric_of(dict(zip(names, totals, strict=True)), metric))
    return np.array(values)
