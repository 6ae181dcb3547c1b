"""Sums over all the paths of a batch of chains, by the quickest recursion that is exact for it."""

import sys
from dataclasses import dataclass
from types import ModuleType

import numpy as np

from prosact.chain import interpreted
from prosact.chain.potentials import Potentials
from prosact.chain.scaling import exponentiate

# Costs are in steps of the NumPy recursion over a few labels.
_COST_OF_LOADING_KERNELS = 150_000
_COST_OF_A_CHAIN = 5
_TRANSITIONS_A_STEP = 2000  # This many transitions double the cost of a step.
_NEGLIGIBLE_COST = 200  # A stream's calls cost less, so it never stalls for numba.


class RecursionChooser:
    """Chooses NumPy until that has cost about as much as loading numba's kernels would."""

    def __init__(self) -> None:
        self.cost_so_far = 0.0

    def choose(self, potentials: Potentials[np.ndarray], count_transitions: bool) -> ModuleType:
        """Returns the module `interpreted` or `kernels`. Only the kernels count transitions."""
        if not count_transitions and "prosact.chain.kernels" not in sys.modules:
            steps = potentials.mask.sum() + _COST_OF_A_CHAIN * len(potentials.mask)
            cost = steps * (1 + len(potentials.start) ** 2 / _TRANSITIONS_A_STEP)
            if cost > _NEGLIGIBLE_COST:
                self.cost_so_far += cost
            if self.cost_so_far < _COST_OF_LOADING_KERNELS:
                return interpreted
        from prosact.chain import kernels

        return kernels


recursions = RecursionChooser()


@dataclass
class PathSums:
    """What forward-backward finds.

    Attributes:
        log_totals: (batch,), the log partition function. It is in float64, since a loss is a small
            difference between two large sums.
        posteriors: (batch, length, labels), 0 at masked positions.
        transition_counts: (batch, contexts, from, to), the expected number of each transition. It
            has 0 contexts unless it was asked for.
    """

    log_totals: np.ndarray
    posteriors: np.ndarray
    transition_counts: np.ndarray


def sum_paths(
    potentials: Potentials[np.ndarray], *, smooth: bool = False, count_transitions: bool = False
) -> PathSums:
    """Runs forward-backward on scaled probabilities, or on logarithms where a chain needs them.

    Args:
        potentials: The chains. Their contexts must be in range.
        smooth: Whether the posteriors take the later positions into account too.
        count_transitions: Whether to find the expected transition counts. It needs `smooth`.
    """
    recursion = recursions.choose(potentials, count_transitions)
    factors, log_shifts, underflows = _as_factors(potentials)

    posteriors = np.zeros(potentials.scores.shape, potentials.scores.dtype)
    num_contexts = len(factors.transitions) if count_transitions else 0
    counts = np.zeros((len(posteriors), num_contexts, *factors.transitions.shape[1:]))
    log_totals = recursion.forward_backward(factors, smooth, posteriors, counts)
    if count_transitions:
        counts *= factors.transitions

    has_positions = potentials.mask.any(axis=1)
    sums = PathSums(np.where(has_positions, log_totals + log_shifts, 0), posteriors, counts)
    for row in np.flatnonzero(has_positions & (underflows | np.isnan(log_totals))).tolist():
        _redo_in_log_domain(potentials, row, smooth, sums)
    return sums


def _as_factors(
    potentials: Potentials[np.ndarray],
) -> tuple[Potentials[np.ndarray], np.ndarray, bool]:
    """Exponentiates the transitions, start and end, after a shift that makes their largest 1.

    Returns:
        The factors, what the shift took from each chain's log total, and whether a factor is too
        small to use.
    """
    rows = [*potentials.transitions, potentials.start[None], potentials.end[None]]
    tables, log_shift, underflows = exponentiate(np.concatenate(rows))
    transitions = tables[:-2].reshape(potentials.transitions.shape)
    factors = potentials._replace(transitions=transitions, start=tables[-2], end=tables[-1])
    num_factors = potentials.mask.sum(axis=1) + 1
    return factors, num_factors * log_shift, underflows


def _redo_in_log_domain(
    potentials: Potentials[np.ndarray], row: int, smooth: bool, sums: PathSums
) -> None:
    """Replaces one chain's results in `sums`."""
    from prosact.chain import log_domain

    mask = potentials.mask[row]
    log_total, filtered, marginals, counts = log_domain.forward_backward(
        potentials.scores[row, mask].astype(np.float64),
        potentials.transitions.astype(np.float64),
        potentials.start.astype(np.float64),
        potentials.end.astype(np.float64),
        potentials.contexts[row, mask],
    )
    sums.log_totals[row] = log_total
    sums.posteriors[row, mask] = marginals if smooth else filtered
    if sums.transition_counts.size:
        sums.transition_counts[row] = counts
