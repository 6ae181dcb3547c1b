"""The inputs that both backends of the chain take."""

from typing import NamedTuple

from torch import Tensor


class Potentials(NamedTuple):
    """Log-domain scores, where -inf forbids. A chain skips its masked positions and links those on either side."""

    scores: Tensor  # (batch, length, labels), finite at masked positions
    transitions: Tensor  # (contexts, from, to)
    start: Tensor  # (labels,)
    end: Tensor  # (labels,)
    mask: Tensor  # (batch, length), bool
    contexts: Tensor  # (batch, length): which transition matrix leads into each position
