"""The kernels that sum over paths: the loss with its gradient, and the posteriors.

The forward pass keeps two vectors of logarithms for each position: `arriving`, before the
position's scores are added, and `alpha`, after they are added and the highest is made 0. Then

    P(i at t, j at the next position) = exp(alpha[i] + transition[i, j] - arriving[j]) * P(j),

so the backward pass carries the marginals themselves. They cannot overflow, however far apart the
scores are, and one exponential gives both the marginals and the transition counts.

Only a chain's own program adds to its results, in a fixed order, so they are deterministic.
"""

from typing import NamedTuple

import triton
import triton.language as tl

from prosact.chain.fused.reading import (
    IMPOSSIBLE,
    NO_LABEL,
    Chain,
    context_at,
    fill,
    is_unmasked,
    kernel,
    load_transitions,
    load_vector,
    or_zero,
    survey,
    this_row,
)


class _Pass(NamedTuple):
    """One sum over the paths of a chain. `labels` and `possible` say which paths, if they apply."""

    first: tl.tensor
    last: tl.tensor
    vectors: tl.tensor  # (length, 2, K): `alpha` and `arriving`
    labels: tl.tensor
    possible: tl.tensor
    has_labels: tl.tensor
    has_possible: tl.tensor


@kernel
def loss_kernel(
    scores: tl.tensor,
    transitions: tl.tensor,
    start: tl.tensor,
    end: tl.tensor,
    allowed: tl.tensor,
    mask: tl.tensor,
    contexts: tl.tensor,
    has_mask: tl.tensor,
    has_contexts: tl.tensor,
    length: tl.tensor,
    num_contexts: tl.tensor,
    labels: tl.tensor,
    possible: tl.tensor,
    has_labels: tl.tensor,
    with_gradient: tl.tensor,
    vectors: tl.tensor,
    losses: tl.tensor,
    by_score: tl.tensor,
    by_table: tl.tensor,
    K: tl.constexpr,
    BLOCK: tl.constexpr,
) -> None:
    """Sums over all the paths of a chain, and takes away the sum over those that agree."""
    tables = (transitions, start, end, allowed)
    batch = Chain(scores, *tables, mask, contexts, has_mask, has_contexts, length, num_contexts)
    chain, offset = this_row(batch, K)
    row = tl.program_id(0).to(tl.int64)
    table_size = (num_contexts * K + 2) * K
    labels += offset
    possible += offset * K
    vectors += offset * 2 * K
    by_score += offset * K
    by_table += row * table_size

    first, last, is_faulty = survey(chain, labels, has_labels, K)
    blank = tl.where(is_faulty, float("nan"), 0.0)
    if with_gradient:
        fill(by_score, length * K, blank)
        fill(by_table, table_size, blank)
    loss = blank.to(tl.float64)  # It is a small difference between two large sums.
    for turn in range(tl.where(last < 0, 0, 2)):
        is_bound = turn == 1
        sign = 1 - 2 * turn
        paths = _Pass(
            first, last, vectors, labels, possible, is_bound & has_labels, is_bound & ~has_labels
        )
        alpha, log_scale = _forward(chain, paths, K, BLOCK)
        closing = alpha + load_vector(end, K, BLOCK)
        loss += sign * (log_scale + _log_sum_exp(closing).to(tl.float64))
        if with_gradient:
            _backward(chain, paths, _softmax(closing), sign, by_score, by_table, K, BLOCK)
    tl.store(losses + row, loss)


@kernel
def posteriors_kernel(
    scores: tl.tensor,
    transitions: tl.tensor,
    start: tl.tensor,
    end: tl.tensor,
    allowed: tl.tensor,
    mask: tl.tensor,
    contexts: tl.tensor,
    has_mask: tl.tensor,
    has_contexts: tl.tensor,
    length: tl.tensor,
    num_contexts: tl.tensor,
    smooth: tl.tensor,
    vectors: tl.tensor,
    posteriors: tl.tensor,
    K: tl.constexpr,
    BLOCK: tl.constexpr,
) -> None:
    """Finds a chain's marginals if `smooth`, and otherwise its filtered posteriors."""
    tables = (transitions, start, end, allowed)
    batch = Chain(scores, *tables, mask, contexts, has_mask, has_contexts, length, num_contexts)
    chain, offset = this_row(batch, K)
    vectors += offset * 2 * K
    posteriors += offset * K

    first, last, is_faulty = survey(chain, None, None, K)
    fill(posteriors, length * K, tl.where(is_faulty, float("nan"), 0.0))
    if last >= 0:
        paths = _Pass(first, last, vectors, None, None, None, None)
        alpha, _log_scale = _forward(chain, paths, K, BLOCK)
        if smooth:
            marginals = _softmax(alpha + load_vector(end, K, BLOCK))
            _backward(chain, paths, marginals, 1, posteriors, None, K, BLOCK)
        else:
            labels = tl.arange(0, BLOCK)
            for t in range(first, last + 1):
                if is_unmasked(chain, t):
                    filtered = _softmax(load_vector(vectors + 2 * t * K, K, BLOCK))
                    tl.store(posteriors + t * K + labels, filtered, labels < K)


@kernel
def weighing_kernel(
    by_score: tl.tensor,
    by_table: tl.tensor,
    weights: tl.tensor,
    weight_stride: tl.tensor,
    scores_in_row: tl.tensor,
    table_size: tl.tensor,
    score_gradient: tl.tensor,
    table_gradient: tl.tensor,
    BLOCK: tl.constexpr,
) -> None:
    """Weighs each chain's gradients. One more row of programs sums those of the tables."""
    batch = tl.num_programs(0) - 1
    row = tl.program_id(0).to(tl.int64)
    cells = tl.program_id(1) * BLOCK + tl.arange(0, BLOCK)
    if row < batch:
        places = row * scores_in_row + cells
        weighed = tl.load(by_score + places, cells < scores_in_row)
        weighed *= tl.load(weights + row * weight_stride)
        tl.store(score_gradient + places, weighed, cells < scores_in_row)
    elif tl.program_id(1) * BLOCK < table_size:
        total = tl.full((BLOCK,), 0, by_table.dtype.element_ty)
        for _ in range(batch):
            total += tl.load(weights) * tl.load(by_table + cells, cells < table_size)
            weights += weight_stride
            by_table += table_size
        tl.store(table_gradient + cells, total, cells < table_size)


@triton.jit
def _forward(chain: Chain, paths: _Pass, K: tl.constexpr, BLOCK: tl.constexpr) -> tuple:
    """Fills `paths.vectors`. Returns the last alpha, and the sum of all that was taken from it."""
    labels = tl.arange(0, BLOCK)
    alpha = load_vector(chain.start, K, BLOCK)
    log_scale = tl.full((), 0, tl.float64)
    label = tl.full((), NO_LABEL, tl.int32)
    held_context = tl.full((), -1, tl.int32)
    matrix = tl.full((BLOCK, BLOCK), 0, alpha.dtype)
    for t in range(paths.first, paths.last + 1):
        if is_unmasked(chain, t):
            scores = load_vector(chain.scores + t * K, K, BLOCK).to(alpha.dtype)
            context = context_at(chain, t)
            if t == paths.first:
                arriving = alpha
            elif label != NO_LABEL:  # Every path comes from this label.
                arriving = load_transitions(chain, context, label, labels, K)
            else:
                if context != held_context:
                    matrix = load_transitions(chain, context, labels[:, None], labels[None, :], K)
                    held_context = context
                arriving = _log_sum_exp(alpha[:, None] + matrix)

            alpha = arriving + scores
            label = _label_at(paths, t)
            if paths.labels is not None:
                is_asked = (labels < K) & paths.has_possible
                agrees = tl.load(paths.possible + t * K + labels, is_asked, other=1) != 0
                agrees &= (label == NO_LABEL) | (label == labels)
                alpha = tl.where(agrees, alpha, IMPOSSIBLE)
            peak = tl.max(alpha)
            log_scale += peak.to(tl.float64)
            alpha -= or_zero(peak)
            tl.store(paths.vectors + 2 * t * K + labels, alpha, labels < K)
            tl.store(paths.vectors + (2 * t + 1) * K + labels, arriving, labels < K)
    tl.debug_barrier()  # Other threads will read the vectors.
    return alpha, log_scale


@triton.jit
def _backward(
    chain: Chain,
    paths: _Pass,
    marginals: tl.tensor,
    sign: tl.tensor,
    by_score: tl.tensor,
    by_table: tl.tensor,
    K: tl.constexpr,
    BLOCK: tl.constexpr,
) -> None:
    """Goes back from the last position's `marginals`, and adds `sign` times the expected counts.

    Its matrices are (to, from), so that both passes sum down columns.
    """
    labels = tl.arange(0, BLOCK)
    sources = labels[None, :]
    # Triton would spread neighbours in memory over a warp. A column is better summed by one thread.
    targets = tl.max_contiguous(tl.arange(0, BLOCK), 1)[:, None]
    later = paths.last
    label = _label_at(paths, later)
    marginals = tl.where(label == NO_LABEL, marginals, (labels == label).to(marginals.dtype))
    _add(by_score + later * K + labels, sign * marginals, labels < K)
    if by_table is not None:
        by_start = by_table + chain.num_contexts * K * K
        _add(by_start + K + labels, sign * marginals, labels < K)

    held_context = context_at(chain, later)
    matrix = load_transitions(chain, held_context, sources, targets, K)
    counts = tl.full((BLOCK, BLOCK), 0, marginals.dtype)
    for t in range(paths.last - 1, paths.first - 1, -1):
        if is_unmasked(chain, t):
            context = context_at(chain, later)
            if context != held_context:
                _add_counts(by_table, held_context, sign * counts, sources, targets, K)
                counts = tl.full((BLOCK, BLOCK), 0, marginals.dtype)
                matrix = load_transitions(chain, context, sources, targets, K)
                held_context = context

            label = _label_at(paths, t)
            if label != NO_LABEL:
                is_taken = (sources == label) & (matrix != IMPOSSIBLE)
                counts += tl.where(is_taken, marginals[:, None], 0.0)
                marginals = (labels == label).to(marginals.dtype)
            else:
                alpha = load_vector(paths.vectors + 2 * t * K, K, BLOCK)
                arriving = load_vector(paths.vectors + (2 * later + 1) * K, K, BLOCK)
                ahead = tl.log(marginals) - or_zero(arriving)
                pairs = tl.exp(alpha[None, :] + matrix + ahead[:, None])
                counts += pairs
                marginals = _normalised(tl.sum(pairs, 0))  # or rounding errors would pile up
            _add(by_score + t * K + labels, sign * marginals, labels < K)
            later = t

    _add_counts(by_table, held_context, sign * counts, sources, targets, K)
    if by_table is not None:
        _add(by_start + labels, sign * marginals, labels < K)


@triton.jit
def _label_at(paths: _Pass, t: tl.tensor) -> tl.tensor:
    """The label that every path of this pass has at a position, or NO_LABEL."""
    label = tl.full((), NO_LABEL, tl.int32)
    if paths.labels is not None:
        label = tl.load(paths.labels + t, paths.has_labels, other=NO_LABEL).to(tl.int32)
    return label


@triton.jit
def _add_counts(
    by_table: tl.tensor,
    context: tl.tensor,
    counts: tl.tensor,
    sources: tl.tensor,
    targets: tl.tensor,
    K: tl.constexpr,
) -> None:
    """Adds counts to the gradient of one context's transitions."""
    if by_table is not None:
        cells = sources * K + targets
        _add(by_table + context * K * K + cells, counts, (sources < K) & (targets < K))


@triton.jit
def _add(pointers: tl.tensor, values: tl.tensor, where: tl.tensor) -> None:
    """Adds to memory. Several threads may hold one value, so all read before any writes."""
    sums = tl.load(pointers, where) + values
    tl.debug_barrier()
    tl.store(pointers, sums, where)
    tl.debug_barrier()


@triton.jit
def _log_sum_exp(logarithms: tl.tensor) -> tl.tensor:
    """Sums down the first axis."""
    peaks = or_zero(tl.max(logarithms, 0))
    return peaks + tl.log(tl.sum(tl.exp(logarithms - peaks), 0))


@triton.jit
def _softmax(logarithms: tl.tensor) -> tl.tensor:
    return _normalised(tl.exp(logarithms - or_zero(tl.max(logarithms))))


@triton.jit
def _normalised(weights: tl.tensor) -> tl.tensor:
    """Divides by the sum. Where no path is possible, the weights stay 0."""
    total = tl.sum(weights)
    return weights / tl.where(total == 0, 1.0, total)
