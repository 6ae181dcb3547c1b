"""Whether two experiments truly differ, given the luck of the test conversations and of the seeds.

Both are resampled by the jackknife, which leaves out one conversation, or one seed, at a time. For
a mean over seeds, that gives their variance over their number. Each of the two errors is then
widened by Student's t for the little that it is estimated from. A bootstrap is not used, since its
draws from two or three seeds never reach beyond them, and make the interval far too narrow.
"""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy.optimize import brentq
from scipy.special import stdtrit

from prosact.metrics.counts import Counts, total
from prosact.metrics.scoring import metric_of

# For each seed of an experiment, the counts of each conversation.
CountsBySeed = Sequence[Sequence[Counts]]

_RISK = 0.05  # that any interval among the comparisons misses the true difference
_SMALLEST_P = 1e-12
_MOST_GROUPS = 200  # More conversations than this are left out several at a time.
_ROUNDING_ERROR = 1e-12


class Difference(NamedTuple):
    """The difference between two systems in one metric.

    Attributes:
        value: The difference on the conversations as they are.
        low: The lower end of its 95% interval.
        high: The upper end of its 95% interval.
        p: The two-sided p-value of there being no difference.
    """

    value: float
    low: float
    high: float
    p: float


class StandardError(NamedTuple):
    """One source of chance in a difference: its size, and how well that size is known."""

    size: float
    degrees_of_freedom: float


class Estimate(NamedTuple):
    """A difference before the number of comparisons is known.

    Attributes:
        value: The mean over one experiment's seeds, less that over the other's.
        conversations: Its error from the choice of test conversations.
        seeds: Its error from the choice of seeds, or None if each side has only one.
    """

    value: float
    conversations: StandardError
    seeds: StandardError | None

    def among(self, comparisons: int) -> Difference:
        """Its interval and p-value, with Bonferroni's correction for this many comparisons."""
        margin = self._margin(_RISK / comparisons)
        p_value = min(comparisons * self._p_value(), 1.0)
        return Difference(self.value, self.value - margin, self.value + margin, p_value)

    def _margin(self, risk: float) -> float:
        """Each error gets its own t, so that many conversations cannot vouch for few seeds."""
        errors = [error for error in (self.conversations, self.seeds) if error is not None]
        margins = [error.size * stdtrit(error.degrees_of_freedom, risk / 2) for error in errors]
        return math.hypot(*margins)

    def _p_value(self) -> float:
        """The risk at which the interval just reaches zero."""
        distance = abs(self.value)
        if distance < _ROUNDING_ERROR:
            return 1.0
        if self._margin(_RISK) < _ROUNDING_ERROR:
            # Every conversation differs by the same amount, which leaves only the sign test.
            return 0.5**self.conversations.degrees_of_freedom
        if self._margin(_SMALLEST_P) <= distance:
            return _SMALLEST_P
        return brentq(lambda risk: self._margin(risk) - distance, _SMALLEST_P, 1, xtol=_SMALLEST_P)


def paired_difference(
    before: CountsBySeed, after: CountsBySeed, metric: str, comparisons: int = 1
) -> Difference | None:
    """As `estimate_difference`, with the interval for one among this many comparisons."""
    estimate = estimate_difference(before, after, metric)
    return None if estimate is None else estimate.among(comparisons)


def estimate_difference(before: CountsBySeed, after: CountsBySeed, metric: str) -> Estimate | None:
    """Estimates by how much the metric of `after` exceeds that of `before`.

    Args:
        before: For each seed of one experiment, the counts of each conversation.
        after: The same for another experiment, with the same conversations in the same order.
        metric: As for `metric_of`.

    Returns:
        The estimate, or None if the metric rests on fewer than two conversations.
    """
    places = _places_that_bear_on(metric, [*before, *after])
    num_groups = min(len(places), _MOST_GROUPS)
    if num_groups < 2:
        return None
    groups = [places[first::num_groups] for first in range(num_groups)]
    scores_before = np.array([_jackknife(counts, groups, metric) for counts in before])
    scores_after = np.array([_jackknife(counts, groups, metric) for counts in after])
    differences = scores_after.mean(axis=0) - scores_before.mean(axis=0)
    if np.isnan(differences).any():
        return None

    variance = (num_groups - 1) * np.var(differences[1:])
    conversations = StandardError(math.sqrt(variance), num_groups - 1)
    seeds = error_of_seeds(scores_before[:, 0].tolist(), scores_after[:, 0].tolist())
    return Estimate(float(differences[0]), conversations, seeds)


def error_of_seeds(before: Sequence[float], after: Sequence[float]) -> StandardError | None:
    """The error of the difference between two means over seeds, as in Welch's t-test.

    A side with one seed is taken to vary as much as the other. With one on each side it is None.
    """
    fewer, more = sorted((before, after), key=len)
    if len(more) == 1:
        return None
    if len(fewer) == 1:
        variance = np.var(more, ddof=1) * (1 + 1 / len(more))
        return StandardError(math.sqrt(variance), len(more) - 1)

    sizes = np.array([len(before), len(after)])
    variances = np.array([np.var(before, ddof=1), np.var(after, ddof=1)]) / sizes
    if not variances.any():
        return StandardError(0.0, len(fewer) - 1)
    shares = variances / variances.sum()
    degrees_of_freedom = 1 / np.sum(shares**2 / (sizes - 1))  # Welch and Satterthwaite
    return StandardError(math.sqrt(variances.sum()), float(degrees_of_freedom))


def _places_that_bear_on(metric: str, runs: CountsBySeed) -> list[int]:
    """A rare label's score is only as sure as the few conversations that have the label make it."""
    kind, _, label = metric.partition(":")
    if not label:
        return list(range(len(runs[0])))
    names = [f"true:{label}"] if kind == "recall" else [f"true:{label}", f"guessed:{label}"]
    return [
        place
        for place, versions in enumerate(zip(*runs, strict=True))
        if any(counts.get(name) for counts in versions for name in names)
    ]


def _jackknife(
    counts: Sequence[Counts], groups: Sequence[Sequence[int]], metric: str
) -> list[float]:
    """The metric on all the conversations, and then without each group of them."""
    whole = total(counts)
    scores = [metric_of(whole, metric)]
    for group in groups:
        left_out = total(counts[place] for place in group)
        rest = whole | {name: whole[name] - value for name, value in left_out.items()}
        scores.append(metric_of(rest, metric))
    return scores
