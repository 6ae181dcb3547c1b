"""Forward-backward and Viterbi, compiled by numba.

The compiled functions are plain loops over arrays that their callers provide, since allocations
and slice assignments take seconds to compile. In those loops, `t` is a position in the batch, `n`
counts only the unmasked positions, and a transition leads from label `i` to label `j`. Their own
arrays have rows that are padded to whole `lanes`.
"""

from typing import NamedTuple

import numpy as np

from prosact.chain import lanes
from prosact.chain.lanes import WIDTH, helper, kernel, larger, load, repeat, spread, store
from prosact.chain.potentials import Potentials
from prosact.chain.scaling import LOG_TINY, TINY
from prosact.chain.threads import share_rows

_STEPS_IN_CACHE = 32  # how many steps' vectors are gone over again and again when counting


class _Workspace(NamedTuple):
    """What a thread needs for one chain at a time. Each array has a row for each `n`."""

    places: np.ndarray  # its position `t`
    steps: np.ndarray  # the `n` of the steps in one context
    likelihoods: np.ndarray  # The backward pass multiplies them by beta, and rescales them.
    alpha: np.ndarray
    scales: np.ndarray
    beta: np.ndarray  # only one row


def forward_backward(
    factors: Potentials[np.ndarray], smooth: bool, posteriors: np.ndarray, pair_sums: np.ndarray
) -> np.ndarray:
    """Sums over all paths, with probabilities that are rescaled at each step (Rabiner's scaling).

    Args:
        factors: The scores are still logarithms. The other potentials are their exponentials, in
            float64, none of them above 1.
        smooth: Whether the posteriors take the later positions into account too.
        posteriors: (batch, length, labels). It receives the posteriors.
        pair_sums: (batch, contexts, from, to). It receives the expected count of each transition,
            divided by that transition's factor. Give it 0 contexts to save this work.

    Returns:
        The log of each chain's sum, or NaN for a chain that needs the log domain.
    """
    batch, length, num_labels = factors.scores.shape
    padded = _with_padded_tables(factors, filler=0)
    transposed = lanes.in_strips(factors.transitions.mT, filler=0)
    log_totals = np.zeros(batch)

    def run(rows: np.ndarray) -> None:
        work = _Workspace(
            places=np.empty(length, np.int64),
            steps=np.empty(length, np.int64),
            likelihoods=lanes.empty_rows((length, num_labels)),
            alpha=lanes.empty_rows((length, num_labels)),
            scales=np.empty(length),
            beta=lanes.empty_rows((1, num_labels)),
        )
        pairs = lanes.empty_rows((num_labels + 1, num_labels))
        outputs = (log_totals, posteriors, pair_sums)
        _forward_backward(*padded, transposed, rows, smooth, work, pairs, *outputs)

    share_rows(run, factors)
    return log_totals


def _with_padded_tables(chains: Potentials[np.ndarray], filler: float) -> Potentials[np.ndarray]:
    return chains._replace(
        transitions=lanes.in_strips(chains.transitions, filler),
        start=lanes.padded(chains.start, filler),
        end=lanes.padded(chains.end, filler),
    )


@kernel
def _forward_backward(
    scores: np.ndarray,
    transitions: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    mask: np.ndarray,
    contexts: np.ndarray,
    transposed: np.ndarray,
    rows: np.ndarray,
    smooth: bool,
    work: _Workspace,
    pairs: np.ndarray,
    log_totals: np.ndarray,
    posteriors: np.ndarray,
    pair_sums: np.ndarray,
) -> None:
    num_labels = scores.shape[2]
    places, steps, likelihoods, alpha, _, beta = work
    for row in rows:
        size = _gather_unmasked(scores[row], mask[row], places, likelihoods)
        if size == 0:
            continue
        log_total = _exponentiate(likelihoods, size)
        log_total += _forward(transitions, start, contexts[row], size, work)
        closing = 0.0
        for j in range(num_labels):
            closing += alpha[size - 1, j] * end[j]
        log_totals[row] = log_total + np.log(closing) if closing > TINY else np.nan
        if np.isnan(log_totals[row]):
            continue

        for j in range(len(end)):
            beta[0, j] = end[j] / closing if smooth else 1.0
        for n in range(size - 1, -1, -1):
            t = places[n]
            for j in range(num_labels):
                posteriors[row, t, j] = alpha[n, j] * beta[0, j]
            if smooth and n > 0:
                _step_back(transposed, contexts[row, t], n, work)

        for context in range(pair_sums.shape[1]):
            num_steps = 0
            for n in range(1, size):
                steps[num_steps] = n
                num_steps += contexts[row, places[n]] == context
            _sum_pairs(alpha, likelihoods, steps, num_steps, pairs)
            for i in range(num_labels):
                for j in range(num_labels):
                    pair_sums[row, context, i, j] = pairs[i, j]


@helper
def _gather_unmasked(
    scores: np.ndarray, mask: np.ndarray, places: np.ndarray, gathered: np.ndarray
) -> int:
    """Lists one chain's unmasked positions, copies their scores, and returns their number."""
    length, num_labels = scores.shape
    impossible = spread(gathered.dtype.type(-np.inf))
    size = 0
    for t in range(length):
        if mask[t]:
            places[size] = t
            store(gathered, (size, gathered.shape[1] - WIDTH), impossible)
            for j in range(num_labels):
                gathered[size, j] = scores[t, j]
            size += 1
    return size


@helper
def _highest_in_row(values: np.ndarray, n: int) -> float:
    peaks = load(values, (n, 0))
    for j in range(WIDTH, values.shape[1], WIDTH):
        peaks = larger(peaks, load(values, (n, j)))
    return lanes.highest(peaks)


@helper
def _exponentiate(scores: np.ndarray, size: int) -> float:
    """Turns scores into likelihoods, of which each position's highest is 1.

    Returns the log of all that they were divided by, or NaN if one is too small to use.
    """
    log_shift = 0.0
    depths = spread(0.0)
    for n in range(size):
        peak = _highest_in_row(scores, n)
        log_shift += peak
        for j in range(0, scores.shape[1], WIDTH):
            shifted = load(scores, (n, j)) - spread(peak)
            depths = larger(depths, lanes.zero_at(spread(0.0) - shifted, shifted, spread(-np.inf)))
            store(scores, (n, j), lanes.exp(shifted))
    return log_shift if lanes.highest(depths) <= -LOG_TINY else np.nan


@helper
def _forward(
    transitions: np.ndarray, start: np.ndarray, contexts: np.ndarray, size: int, work: _Workspace
) -> float:
    """Fills `alpha` and `scales`. Returns the log of the scales' product, or NaN near underflow."""
    places, _, likelihoods, alpha, scales, _ = work
    zeros = spread(0.0)
    log_total = 0.0
    product = 1.0  # of the scales that `log_total` does not hold yet, since a logarithm is slow
    shortfalls = zeros
    for n in range(size):
        sums = zeros
        if n > 0:
            _vector_times_matrix(alpha, n - 1, transitions, contexts[places[n]], alpha, n)
        for j in range(0, len(start), WIDTH):
            arriving = load(alpha, (n, j)) if n > 0 else load(start, (j,))
            current = arriving * load(likelihoods, (n, j))
            store(alpha, (n, j), current)
            sums = sums + current
        scales[n] = lanes.total(sums)
        if not scales[n] > TINY:
            return np.nan
        product *= scales[n]
        if not TINY < product < 1 / TINY:
            log_total += np.log(product)
            product = 1.0
        inverse = spread(1 / scales[n])
        for j in range(0, len(start), WIDTH):
            current = load(alpha, (n, j)) * inverse
            store(alpha, (n, j), current)
            shortfalls = larger(shortfalls, lanes.zero_at(spread(TINY) - current, current, zeros))
    return np.nan if lanes.highest(shortfalls) > 0 else log_total + np.log(product)


@helper
def _step_back(transposed: np.ndarray, context: int, n: int, work: _Workspace) -> None:
    """Takes `beta` from position `n` to the one before it."""
    _, _, likelihoods, alpha, scales, beta = work
    inverse = spread(1 / scales[n])
    for j in range(0, beta.shape[1], WIDTH):
        ahead = load(beta, (0, j)) * load(likelihoods, (n, j)) * inverse
        # A label that cannot be reached is left out, since nothing bounds its beta.
        store(likelihoods, (n, j), lanes.zero_at(ahead, load(alpha, (n, j)), spread(0.0)))
    _vector_times_matrix(likelihoods, n, transposed, context, beta, 0)


@helper
def _vector_times_matrix(
    vectors: np.ndarray, n: int, matrices: np.ndarray, context: int, results: np.ndarray, row: int
) -> None:
    """Sets `results[row]` to `vectors[n] @ matrices[context]`. The matrices are in strips."""
    _, num_strips, num_labels, _ = matrices.shape
    last = num_labels - 1
    for turn in range(num_strips):
        # Going to and fro, a step starts with the strips that the last one left in the cache.
        strip = turn if n % 2 else num_strips - 1 - turn
        # There are two sums, so that an addition need not wait for the one before it.
        even = odd = spread(0.0)
        for i in range(0, last, 2):
            even = even + repeat(vectors, (n, i)) * load(matrices, (context, strip, i, 0))
            odd = odd + repeat(vectors, (n, i + 1)) * load(matrices, (context, strip, i + 1, 0))
        if num_labels % 2:
            even = even + repeat(vectors, (n, last)) * load(matrices, (context, strip, last, 0))
        store(results, (row, strip * WIDTH), even + odd)


@helper
def _sum_pairs(
    alpha: np.ndarray, ahead: np.ndarray, steps: np.ndarray, num_steps: int, pairs: np.ndarray
) -> None:
    """Sets `pairs[i, j]` to the sum of `alpha[n - 1, i] * ahead[n, j]` over the steps `n`.

    It takes two rows at a time, so `pairs` has one to spare.
    """
    for i in range(len(pairs)):
        for j in range(0, pairs.shape[1], WIDTH):
            store(pairs, (i, j), spread(0.0))
    for first in range(0, num_steps, _STEPS_IN_CACHE):
        for j in range(0, pairs.shape[1], WIDTH):
            for i in range(0, len(pairs) - 1, 2):
                upper = load(pairs, (i, j))
                lower = load(pairs, (i + 1, j))
                for step in range(first, min(first + _STEPS_IN_CACHE, num_steps)):
                    n = steps[step]
                    arriving = load(ahead, (n, j))
                    upper = upper + repeat(alpha, (n - 1, i)) * arriving
                    lower = lower + repeat(alpha, (n - 1, i + 1)) * arriving
                store(pairs, (i, j), upper)
                store(pairs, (i + 1, j), lower)


def subtract_path(
    potentials: Potentials[np.ndarray], labels: np.ndarray, *sums: np.ndarray
) -> None:
    """Takes one path of each chain from its log total, posteriors and transition counts."""
    _subtract_path(*potentials, labels, *sums)


@kernel
def _subtract_path(
    scores: np.ndarray,
    transitions: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    mask: np.ndarray,
    contexts: np.ndarray,
    labels: np.ndarray,
    log_totals: np.ndarray,
    posteriors: np.ndarray,
    counts: np.ndarray,
) -> None:
    batch, length = mask.shape
    for row in range(batch):
        path_score = 0.0
        i = -1
        for t in range(length):
            if not mask[row, t]:
                continue
            j = labels[row, t]
            path_score += scores[row, t, j]
            path_score += start[j] if i < 0 else transitions[contexts[row, t], i, j]
            posteriors[row, t, j] -= 1
            if i >= 0 and counts.size:
                counts[row, contexts[row, t], i, j] -= 1
            i = j
        if i >= 0:
            log_totals[row] -= path_score + end[i]


def viterbi(potentials: Potentials[np.ndarray], paths: np.ndarray) -> None:
    """Writes the best labels into the unmasked positions of `paths` (batch, length)."""
    _, length, num_labels = potentials.scores.shape
    padded = _with_padded_tables(potentials, filler=-np.inf)
    transposed = lanes.padded(potentials.transitions.mT, filler=-np.inf)

    def run(rows: np.ndarray) -> None:
        places = np.empty(length, np.int64)
        best = lanes.empty_rows((length, num_labels), potentials.scores.dtype)
        _viterbi(*padded, transposed, rows, places, best, paths)

    share_rows(run, potentials)


@kernel
def _viterbi(
    scores: np.ndarray,
    transitions: np.ndarray,
    start: np.ndarray,
    end: np.ndarray,
    mask: np.ndarray,
    contexts: np.ndarray,
    transposed: np.ndarray,
    rows: np.ndarray,
    places: np.ndarray,
    best: np.ndarray,
    paths: np.ndarray,
) -> None:
    """Keeps no back pointers, so that the maximum vectorises. The way back finds them again."""
    num_labels = scores.shape[2]
    for row in rows:
        size = _gather_unmasked(scores[row], mask[row], places, best)
        for n in range(size):
            for j in range(0, len(start), WIDTH):
                if n == 0:
                    arriving = load(start, (j,))
                else:
                    arriving = _best_arrivals(
                        transitions, contexts[row, places[n]], j // WIDTH, best, n - 1
                    )
                store(best, (n, j), arriving + load(best, (n, j)))
            peak = _highest_in_row(best, n)
            if peak > -np.inf:  # This keeps a long chain within the precision of float32.
                for j in range(0, len(start), WIDTH):
                    store(best, (n, j), load(best, (n, j)) - spread(peak))

        label = 0
        for n in range(size - 1, -1, -1):
            for i in range(0, len(start), WIDTH):
                if n == size - 1:
                    onward = load(end, (i,))
                else:
                    onward = load(transposed, (contexts[row, places[n + 1]], label, i))
                store(best, (n, i), load(best, (n, i)) + onward)
            peak = _highest_in_row(best, n)
            label = 0
            while label < num_labels - 1 and best[n, label] < peak:
                label += 1
            paths[row, places[n]] = label


@helper
def _best_arrivals(
    transitions: np.ndarray, context: int, strip: int, best: np.ndarray, n: int
) -> lanes.Lanes:
    """The score of the best step from position `n` into each label of one strip."""
    last = transitions.shape[2] - 1
    even = odd = repeat(best, (n, last)) + load(transitions, (context, strip, last, 0))
    for i in range(0, last, 2):
        even = larger(even, repeat(best, (n, i)) + load(transitions, (context, strip, i, 0)))
        odd = larger(odd, repeat(best, (n, i + 1)) + load(transitions, (context, strip, i + 1, 0)))
    return larger(even, odd)
