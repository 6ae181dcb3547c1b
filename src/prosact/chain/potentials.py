"""What every computation on the chain takes, and what the loss gives."""

from typing import Generic, NamedTuple, TypeVar

import torch
from torch import Tensor

Array = TypeVar("Array")


class Potentials(NamedTuple, Generic[Array]):
    """A batch of chains, as torch tensors or as NumPy arrays.

    A path's score is the sum of its labels' scores, its transitions, its start and its end. All
    four are logarithms, and -inf forbids. A chain skips its masked positions, and links the
    positions on either side of them.

    Attributes:
        scores: (batch, length, labels). At masked positions they may be anything.
        transitions: (contexts, from, to).
        start: (labels,), the score of each label at the first position.
        end: (labels,), the score of each label at the last position.
        mask: (batch, length), False at the positions to skip.
        contexts: (batch, length), the transition matrix that leads into each position.
    """

    scores: Array
    transitions: Array
    start: Array
    end: Array
    mask: Array
    contexts: Array


class Inputs(NamedTuple):
    """Potentials as a layer has them, before any operation on their device has tidied them.

    Attributes:
        scores: They may be in half precision. The tables are in `precision_for` them.
        allowed: (from, to), False for each forbidden transition.
        mask: None if no position is skipped.
        contexts: None if all are 0. At masked positions they may be anything.
    """

    scores: Tensor
    transitions: Tensor
    start: Tensor
    end: Tensor
    allowed: Tensor
    mask: Tensor | None
    contexts: Tensor | None

    def potentials(self) -> Potentials[Tensor]:
        """Fills in the defaults, and gives the forbidden transitions their -inf."""
        mask = self.mask
        if mask is None:
            mask = self.scores.new_ones(self.scores.shape[:2], dtype=torch.bool)
        if self.contexts is None:
            contexts = torch.zeros_like(mask, dtype=torch.long)
        else:
            contexts = self.contexts * mask
        scores = self.scores.to(self.start.dtype)
        transitions = self.transitions.masked_fill(~self.allowed, -torch.inf)
        return Potentials(scores, transitions, self.start, self.end, mask, contexts)


def precision_for(dtype: torch.dtype) -> torch.dtype:
    """The type in which scores of this type are summed. Half precision cannot hold a long sum."""
    return torch.float64 if dtype == torch.float64 else torch.float32


class LossAndGradient(NamedTuple):
    """Each chain's loss, and the gradient of that loss.

    Attributes:
        losses: (batch,).
        by_score: (batch, length, labels).
        by_table: (batch, contexts * labels + 2, labels). Its rows are those of each transition
            matrix, then the start, and then the end.
    """

    losses: Tensor
    by_score: Tensor
    by_table: Tensor


def empty_loss_and_gradient(inputs: Inputs) -> LossAndGradient:
    """Returns tensors of the right shapes and type, on the device of the inputs."""
    batch, _, num_labels = inputs.scores.shape
    num_rows = inputs.transitions.shape[0] * num_labels + 2
    empty = inputs.start.new_empty
    return LossAndGradient(
        empty(batch), empty(inputs.scores.shape), empty(batch, num_rows, num_labels)
    )
