"""Compiled recursions over one batch of chains. Shapes follow `Potentials`."""

import numpy as np
from numba import njit

# While every non-zero factor stays above this, no product of three underflows, so every zero is a true zero.
TINY = 1e-100

_VECTORISE = {"reassoc", "contract", "nsz"}  # but keep infinities, which stand for forbidden steps


@njit(cache=True, nogil=True, fastmath=_VECTORISE)
def scaled_forward(
    likelihood: np.ndarray, step: np.ndarray, first: np.ndarray, at: np.ndarray, contexts: np.ndarray, alpha: np.ndarray
) -> np.ndarray:
    """Fills `alpha` (length, labels) and returns the scale of each position in `at`; zeros if precision ran out."""
    labels = likelihood.shape[1]
    scale, product = np.zeros(len(at)), np.empty(step.shape[2])
    for n, t in enumerate(at):
        current = alpha[t]
        if n == 0:
            for j in range(labels):
                product[j] = first[j]
        else:
            _vector_times_matrix(alpha[at[n - 1]], step[contexts[t]], product)
        total = 0.0
        for j in range(labels):
            current[j] = product[j] * likelihood[t, j]
            total += current[j]
        if not total > TINY:
            return np.zeros(len(at))
        lost = 0
        inverse = 1 / total
        for j in range(labels):
            current[j] *= inverse
            lost += (current[j] > 0) & (current[j] < TINY)
        if lost:
            return np.zeros(len(at))
        scale[n] = total
    return scale


@njit(cache=True, nogil=True)
def _widened(matrices: np.ndarray) -> np.ndarray:
    """With columns of zeros up to a multiple of 16, since what is left over from a vector loop runs one by one."""
    count, labels, _ = matrices.shape
    result = np.zeros((count, labels, -(-labels // 16) * 16 if labels > 8 else labels))
    result[:, :, :labels] = matrices
    return result


@njit(cache=True, nogil=True, fastmath=_VECTORISE, inline="always")
def _vector_times_matrix(vector: np.ndarray, matrix: np.ndarray, result: np.ndarray) -> None:
    labels, width = len(vector), len(result)
    for j in range(width):
        result[j] = 0.0
    blocked = labels - labels % 4  # four rows a pass: the loads and stores of `result` are the bottleneck
    for i in range(0, blocked, 4):
        a, b, c, d = vector[i], vector[i + 1], vector[i + 2], vector[i + 3]
        for j in range(width):
            result[j] += a * matrix[i, j] + b * matrix[i + 1, j] + c * matrix[i + 2, j] + d * matrix[i + 3, j]
    for i in range(blocked, labels):
        for j in range(width):
            result[j] += vector[i] * matrix[i, j]


@njit(cache=True, nogil=True, fastmath=_VECTORISE)
def scaled_sum(
    likelihood: np.ndarray,
    step: np.ndarray,
    first: np.ndarray,
    last: np.ndarray,
    mask: np.ndarray,
    contexts: np.ndarray,
    marginals: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """Forward-backward on probabilities (Rabiner's scaling). The backward pass runs if `marginals` has room.

    Returns log totals, NaN where a chain needs the log domain, and alpha, carried on over masked positions.
    `likelihood` is overwritten: its outer product with the alpha before it, times the transition matrix, becomes the
    expected count of the transitions into each position.
    """
    batch, length, labels = likelihood.shape
    log_total, alpha = np.zeros(batch), np.zeros(likelihood.shape)
    step, step_back = _widened(step), _widened(step.transpose(0, 2, 1))
    beta = np.empty(step.shape[2])
    for b in range(batch):
        at = np.flatnonzero(mask[b])
        if len(at) == 0:
            continue
        scale = scaled_forward(likelihood[b], step, first, at, contexts[b], alpha[b])
        closing = (alpha[b, at[-1]] * last).sum()
        if scale[-1] == 0 or not closing > TINY:
            log_total[b] = np.nan
            continue
        log_total[b] = np.log(scale).sum() + np.log(closing)
        if marginals.shape[1] == 0:
            continue
        for j in range(labels):
            beta[j] = last[j] / closing
        for n in range(len(at) - 1, -1, -1):
            t = at[n]
            inverse, reached, ahead, posterior = 1 / scale[n], alpha[b, t], likelihood[b, t], marginals[b, t]
            for j in range(labels):
                posterior[j] = reached[j] * beta[j]
            for j in range(labels):
                # An unreachable label has no bound on its beta.
                ahead[j] = beta[j] * ahead[j] * inverse if reached[j] > 0 else 0.0
            if n > 0:
                _vector_times_matrix(ahead, step_back[contexts[b, t]], beta)
        for t in range(1, length):
            if not mask[b, t]:
                for j in range(labels):
                    alpha[b, t, j], likelihood[b, t, j] = alpha[b, t - 1, j], 0.0
    return log_total, alpha


@njit(cache=True, nogil=True, fastmath=_VECTORISE)
def below_peaks(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Scores less each position's highest, in float64; those; and the chains with a finite score too small to scale."""
    batch, length, labels = scores.shape
    values, peaks, lost = np.empty(scores.shape), np.zeros((batch, length)), np.zeros(batch, dtype=np.bool_)
    floor = np.log(TINY)
    for b in range(batch):
        for t in range(length):
            row, shifted = scores[b, t], values[b, t]
            peak = row[0]
            for j in range(labels):
                peak = _larger(peak, row[j])
            peaks[b, t] = shift = np.float64(peak) if peak > -np.inf else 0.0
            small = 0
            for j in range(labels):
                shifted[j] = row[j] - shift
                small += (shifted[j] < floor) & (shifted[j] > -np.inf)
            lost[b] |= small > 0
    return values, peaks, lost


@njit(cache=True, nogil=True)
def _log_sum(values: np.ndarray) -> float:
    peak = values.max()
    return peak if np.isinf(peak) else peak + np.log(np.exp(values - peak).sum())


@njit(cache=True, nogil=True)
def log_domain_sum(
    scores: np.ndarray,
    transitions: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    at: np.ndarray,
    contexts: np.ndarray,
) -> tuple[float, np.ndarray, np.ndarray, np.ndarray]:
    """One chain with scores of any size: its log total, alpha, marginals and expected transition counts."""
    labels = scores.shape[1]
    alpha, marginals = np.full(scores.shape, -np.inf), np.zeros(scores.shape)
    counts, scale = np.zeros(transitions.shape), np.zeros(len(at))
    for n, t in enumerate(at):
        for j in range(labels):
            reach = start[j] if n == 0 else _log_sum(alpha[at[n - 1]] + transitions[contexts[t], :, j])
            alpha[t, j] = reach + scores[t, j]
        scale[n] = _log_sum(alpha[t])
        if scale[n] == -np.inf:
            return -np.inf, np.exp(alpha), marginals, counts
        alpha[t] -= scale[n]
    closing = _log_sum(alpha[at[-1]] + end)
    if closing == -np.inf:
        return closing, np.exp(alpha), marginals, counts
    beta = end - closing
    for n in range(len(at) - 1, -1, -1):
        t = at[n]
        marginals[t] = np.exp(alpha[t] + beta - _log_sum(alpha[t] + beta))
        if n > 0:
            ahead = transitions[contexts[t]] + (scores[t] + beta - scale[n])
            pairs = alpha[at[n - 1]].reshape(labels, 1) + ahead
            counts[contexts[t]] += np.exp(pairs - _log_sum(pairs.ravel()))
            for i in range(labels):
                beta[i] = _log_sum(ahead[i])
    return scale.sum() + closing, np.exp(alpha), marginals, counts


@njit(cache=True, nogil=True, fastmath=_VECTORISE)
def viterbi(
    scores: np.ndarray,
    transitions: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    mask: np.ndarray,
    contexts: np.ndarray,
    paths: np.ndarray,
) -> None:
    """Writes the best labels into `paths` (batch, length). Back pointers are found again, so the max vectorises."""
    batch, length, labels = scores.shape
    best = np.empty((length, labels), scores.dtype)
    blocked = labels - labels % 4
    for b in range(batch):
        at = np.flatnonzero(mask[b])
        for n, t in enumerate(at):
            current = best[n]
            for j in range(labels):
                current[j] = start[j] if n == 0 else -np.inf
            if n > 0:
                step, previous = transitions[contexts[b, t]], best[n - 1]
                for i in range(0, blocked, 4):
                    p, q, r, s = previous[i], previous[i + 1], previous[i + 2], previous[i + 3]
                    for j in range(labels):
                        upper = _larger(p + step[i, j], q + step[i + 1, j])
                        lower = _larger(r + step[i + 2, j], s + step[i + 3, j])
                        current[j] = _larger(current[j], _larger(upper, lower))
                for i in range(blocked, labels):
                    for j in range(labels):
                        current[j] = _larger(current[j], previous[i] + step[i, j])
            peak = current[0] + scores[b, t, 0]
            for j in range(labels):
                current[j] += scores[b, t, j]
                peak = _larger(peak, current[j])
            if peak > -np.inf:  # keeps long chains within the precision of float32
                for j in range(labels):
                    current[j] -= peak
        for n in range(len(at) - 1, -1, -1):
            onward = end if n == len(at) - 1 else transitions[contexts[b, at[n + 1]], :, paths[b, at[n + 1]]]
            label, top = 0, best[n, 0] + onward[0]
            for i in range(1, labels):
                if best[n, i] + onward[i] > top:
                    label, top = i, best[n, i] + onward[i]
            paths[b, at[n]] = label


@njit(inline="always")
def _larger(a: float, b: float) -> float:
    return a if a > b else b
