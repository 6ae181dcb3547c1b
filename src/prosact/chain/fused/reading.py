"""How a kernel reads its chain.

In all the kernels, `K` is the number of labels, and `BLOCK` is the power of two that it is padded
to. A vector has a value for each label, and `t` is a position. An argument that is not marked
`constexpr` is a pointer or a number on the device.
"""

import inspect
from collections.abc import Callable
from typing import Any, NamedTuple

import triton
import triton.language as tl

from prosact.chain import UNLABELLED

SPAN = tl.constexpr(128)  # how many values a loop takes at a time, where their order is free
NO_LABEL = tl.constexpr(UNLABELLED)
IMPOSSIBLE = tl.constexpr(float("-inf"))
# NaN cannot be such a constant: at each launch, Triton checks that a global equals itself.


def kernel(function: Callable[..., None]) -> Any:
    """As `triton.jit`, but one binary serves every batch, length and address.

    So the binary that was checked on a tiny problem is the one that trains.
    """
    parameters = inspect.signature(function).parameters.values()
    variables = [item.name for item in parameters if item.annotation is not tl.constexpr]
    return triton.jit(do_not_specialize=variables, do_not_specialize_on_alignment=variables)(
        function
    )


class Chain(NamedTuple):
    """Pointers to one row of `Inputs`. If it has no mask or no contexts, theirs is never read."""

    scores: tl.tensor
    transitions: tl.tensor
    start: tl.tensor
    end: tl.tensor
    allowed: tl.tensor
    mask: tl.tensor
    contexts: tl.tensor
    has_mask: tl.tensor
    has_contexts: tl.tensor
    length: tl.tensor
    num_contexts: tl.tensor


@triton.jit
def this_row(batch: Chain, K: tl.constexpr) -> tuple[Chain, tl.tensor]:
    """Returns the chain of this program, and how many positions of the batch come before it."""
    offset = tl.program_id(0).to(tl.int64) * batch.length
    chain = Chain(
        batch.scores + offset * K,
        batch.transitions,
        batch.start,
        batch.end,
        batch.allowed,
        batch.mask + offset,
        batch.contexts + offset,
        batch.has_mask,
        batch.has_contexts,
        batch.length,
        batch.num_contexts,
    )
    return chain, offset


@triton.jit
def survey(chain: Chain, labels: tl.tensor, has_labels: tl.tensor, K: tl.constexpr) -> tuple:
    """Returns the first and last unmasked positions, and whether an index is out of range.

    If one is, or if all is masked, the last position is -1. Then the chain must not be run.
    """
    firsts = tl.full((SPAN,), 0, tl.int32) + chain.length
    lasts = tl.full((SPAN,), -1, tl.int32)
    faults = tl.full((SPAN,), 0, tl.int32)
    for begin in range(0, chain.length, SPAN):
        t = begin + tl.arange(0, SPAN)
        present = t < chain.length
        present &= tl.load(chain.mask + t, present & chain.has_mask, other=1) != 0
        contexts = tl.load(chain.contexts + t, present & chain.has_contexts, other=0)
        faults |= (contexts < 0) | (contexts >= chain.num_contexts)
        if labels is not None:
            given = tl.load(labels + t, present & has_labels, other=0)
            faults |= ((given < 0) & (given != NO_LABEL)) | (given >= K)
        firsts = tl.where(present, tl.minimum(firsts, t), firsts)
        lasts = tl.where(present, t, lasts)
    is_faulty = tl.max(faults) != 0
    return tl.min(firsts), tl.where(is_faulty, -1, tl.max(lasts)), is_faulty


@triton.jit
def is_unmasked(chain: Chain, t: tl.tensor) -> tl.tensor:
    """Whether the chain visits a position."""
    return tl.load(chain.mask + t, chain.has_mask, other=1) != 0


@triton.jit
def context_at(chain: Chain, t: tl.tensor) -> tl.tensor:
    """The number of the transition matrix that leads into a position."""
    return tl.load(chain.contexts + t, chain.has_contexts, other=0).to(tl.int32)


@triton.jit
def load_vector(pointer: tl.tensor, K: tl.constexpr, BLOCK: tl.constexpr) -> tl.tensor:
    """Reads a logarithm for each label. The labels of the padding are impossible."""
    labels = tl.arange(0, BLOCK)
    return tl.load(pointer + labels, labels < K, other=IMPOSSIBLE)


@triton.jit
def load_transitions(
    chain: Chain, context: tl.tensor, sources: tl.tensor, targets: tl.tensor, K: tl.constexpr
) -> tl.tensor:
    """Reads the scores of the steps from some labels to others, which broadcast together."""
    cells = sources * K + targets
    exists = (sources < K) & (targets < K)
    is_allowed = tl.load(chain.allowed + cells, exists, other=0) != 0
    return tl.load(chain.transitions + context * K * K + cells, is_allowed, other=IMPOSSIBLE)


@triton.jit
def fill(pointer: tl.tensor, count: tl.tensor, value: tl.tensor) -> None:
    """Writes one value to `count` places, where every thread of the program can then see it."""
    for begin in range(0, count, SPAN):
        places = begin + tl.arange(0, SPAN)
        tl.store(pointer + places, value, places < count)
    tl.debug_barrier()


@triton.jit
def or_zero(logarithms: tl.tensor) -> tl.tensor:
    """Replaces -inf with 0, so that subtracting it from -inf gives no NaN."""
    return tl.where(logarithms == IMPOSSIBLE, 0.0, logarithms)
