"""The recursions of `kernels` in NumPy, for jobs that end sooner than numba would load.

The functions take the same arguments as those of `kernels`, but give no expected transition counts.
"""

import numpy as np

from prosact.chain.potentials import Potentials
from prosact.chain.scaling import TINY, exponentiate


@np.errstate(all="ignore")  # A chain that runs out of precision is found afterwards.
def forward_backward(
    factors: Potentials[np.ndarray], smooth: bool, posteriors: np.ndarray, pair_sums: np.ndarray
) -> np.ndarray:
    """As `kernels.forward_backward`, but `pair_sums` is left as it is."""
    log_totals = np.zeros(len(factors.mask))
    matrices = list(factors.transitions)
    for row in np.flatnonzero(factors.mask.any(axis=1)):
        mask = factors.mask[row]
        likelihoods, log_shift, underflows = exponentiate(factors.scores[row, mask], axis=1)
        steps = [matrices[context] for context in factors.contexts[row, mask].tolist()]

        alpha, scales = _forward(likelihoods, steps, factors.start)
        closing = alpha[-1].dot(factors.end)
        all_scales = np.append(scales, closing)
        in_range = all_scales.min() > TINY and ((alpha == 0) | (alpha >= TINY)).all()
        if underflows or not in_range:
            log_totals[row] = np.nan
            continue
        log_totals[row] = log_shift + np.log(all_scales).sum()

        if smooth:
            # A label that cannot be reached is left out, since nothing bounds its beta.
            likelihoods *= (alpha > 0) / scales[:, None]
            alpha *= _backward(likelihoods, steps, factors.end / closing)
        posteriors[row, mask] = alpha
    return log_totals


def _forward(
    likelihoods: np.ndarray, steps: list[np.ndarray], start: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Returns alpha (positions, labels), with rows that sum to 1, and what each was divided by."""
    alpha = likelihoods.copy()
    ones = np.ones(len(start))
    scales = []
    arriving = start
    for current, next_step in zip(alpha, _next_steps(steps), strict=True):
        current *= arriving
        scale = current.dot(ones)  # This is several times faster than a sum.
        current /= scale
        scales.append(scale)
        arriving = current.dot(next_step)
    return alpha, np.array(scales)


def _backward(
    scaled_likelihoods: np.ndarray, steps: list[np.ndarray], last_beta: np.ndarray
) -> np.ndarray:
    """Returns beta (positions, labels)."""
    betas = [last_beta]
    for likelihood, step in zip(scaled_likelihoods[:0:-1], steps[:0:-1], strict=True):
        betas.append(step.dot(betas[-1] * likelihood))
    return np.array(betas[::-1])


def _next_steps(steps: list[np.ndarray]) -> list[np.ndarray]:
    """The matrix that leads out of each position. The last position gets one that has no effect."""
    return steps[1:] + steps[:1]


@np.errstate(invalid="ignore")
def subtract_path(
    potentials: Potentials[np.ndarray], labels: np.ndarray, log_totals: np.ndarray, *_: np.ndarray
) -> None:
    """As `kernels.subtract_path`, but only the log totals change."""
    for row in np.flatnonzero(potentials.mask.any(axis=1)):
        places = np.flatnonzero(potentials.mask[row])
        path = labels[row, places]
        contexts = potentials.contexts[row, places]
        terms = [
            potentials.scores[row, places, path],
            potentials.transitions[contexts[1:], path[:-1], path[1:]],
            potentials.start[path[:1]],
            potentials.end[path[-1:]],
        ]
        log_totals[row] -= np.concatenate(terms).sum(dtype=np.float64)


@np.errstate(invalid="ignore")
def viterbi(potentials: Potentials[np.ndarray], paths: np.ndarray) -> None:
    """As `kernels.viterbi`, with the same operations and precision, so that ties fall alike."""
    matrices = list(np.ascontiguousarray(potentials.transitions.mT))  # Each is (to, from).
    for row in np.flatnonzero(potentials.mask.any(axis=1)):
        mask = potentials.mask[row]
        steps = [matrices[context] for context in potentials.contexts[row, mask].tolist()]

        best = potentials.scores[row, mask]
        arriving = potentials.start
        for current, next_step in zip(best, _next_steps(steps), strict=True):
            current += arriving
            peak = current[current.argmax()]
            if peak > -np.inf:
                current -= peak
            arriving = np.maximum.reduce(next_step + current, axis=1)

        reversed_path = []
        onward = potentials.end
        for current, step in zip(best[::-1], steps[::-1], strict=True):
            label = (current + onward).argmax()
            reversed_path.append(label)
            onward = step[label]
        paths[row, mask] = reversed_path[::-1]
