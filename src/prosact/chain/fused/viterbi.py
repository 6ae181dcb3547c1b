"""The kernel that finds the best path."""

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


@kernel
def viterbi_kernel(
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
    back_pointers: tl.tensor,
    path: tl.tensor,
    K: tl.constexpr,
    BLOCK: tl.constexpr,
) -> None:
    """Adds in the same order as the host's kernel does, so that ties fall alike."""
    tables = (transitions, start, end, allowed)
    batch = Chain(scores, *tables, mask, contexts, has_mask, has_contexts, length, num_contexts)
    chain, offset = this_row(batch, K)
    back_pointers += offset * K
    path += offset

    first, last, _is_faulty = survey(chain, None, None, K)
    fill(path, length, NO_LABEL)
    labels = tl.arange(0, BLOCK)
    best = load_vector(start, K, BLOCK)
    held_context = tl.full((), -1, tl.int32)
    matrix = tl.full((BLOCK, BLOCK), 0, best.dtype)
    for t in range(first, last + 1):
        if is_unmasked(chain, t):
            own_scores = load_vector(chain.scores + t * K, K, BLOCK).to(best.dtype)
            context = context_at(chain, t)
            if t > first:
                if context != held_context:
                    matrix = load_transitions(chain, context, labels[:, None], labels[None, :], K)
                    held_context = context
                best, sources = tl.max(best[:, None] + matrix, 0, return_indices=True)
                tl.store(back_pointers + t * K + labels, tl.minimum(sources, K - 1), labels < K)
            best += own_scores
            best -= or_zero(tl.max(best))  # This keeps a long chain within float32's precision.
            best = tl.where(best == best, best, IMPOSSIBLE)  # NaN has no place in an order.
    tl.debug_barrier()  # Other threads will read the back pointers.

    label = tl.minimum(tl.argmax(best + load_vector(end, K, BLOCK), 0), K - 1)
    for t in range(last, first - 1, -1):
        if is_unmasked(chain, t):
            tl.store(path + t, label)
            label = tl.load(back_pointers + t * K + label, t > first, other=0).to(tl.int32)
