"""Windows of positions, and their collation into tensors.

A conversation is too long to be one training example, so the network reads windows: runs of
consecutive positions. A batch holds the rows of its windows end to end, without padding.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

import numpy as np
import torch
from torch import Tensor

from prosact.base.spans import Spans
from prosact.neural.devices import copy_to_device
from prosact.neural.encoder import Columns
from prosact.tasks.base import Positions

_HOST_LENGTHS = "_host_lengths"


@dataclass(frozen=True)
class Prepared:
    """A conversation as the arrays that a network reads.

    Attributes:
        positions: The conversation's positions.
        inputs: Each encoder's columns, by the encoder's name.
        targets: Each position's state in the reference, if there is one.
    """

    positions: Positions
    inputs: dict[str, Columns]
    targets: np.ndarray | None = None

    @property
    def contexts(self) -> np.ndarray:
        """The number of the transition matrix that leads into each position."""
        return self.positions.contexts


class WindowSource(Protocol):
    """What windows are cut from: a `Prepared` conversation, or a copy of its arrays on disk."""

    @property
    def inputs(self) -> dict[str, Columns]:
        """Each encoder's columns."""

    @property
    def contexts(self) -> np.ndarray:
        """The number of the transition matrix that leads into each position."""

    @property
    def targets(self) -> np.ndarray | None:
        """Each position's state in the reference."""


class Window(NamedTuple):
    """The positions of a conversation from `start` up to, but not including, `stop`."""

    prepared: WindowSource
    start: int
    stop: int


@dataclass(frozen=True)
class Batch:
    """The positions of several windows, end to end.

    It is no tuple, since DistributedDataParallel moves every tensor in one to the GPU, and would
    so move the `*_host_lengths`.

    Attributes:
        inputs: Each encoder's tensors, as `BaseEncoder.forward` describes them.
        windows: The number of positions in each window.
        contexts: The transition matrix that leads into each position, of shape (positions,).
        targets: The reference states, of shape (positions,), if the windows have them.
        window_lengths: `windows` as a tensor, which travels to the device with the others.
    """

    inputs: dict[str, dict[str, Tensor]]
    windows: list[int]
    contexts: Tensor
    targets: Tensor | None
    window_lengths: Tensor

    def to(self, device: torch.device, non_blocking: bool = False) -> "Batch":
        """The batch on a device. Lightning calls this, in place of moving each tensor."""
        return to_device(self, torch.device(device))


def collate(windows: Sequence[Window]) -> Batch:
    """Joins windows into a batch on the CPU."""
    inputs = {name: _collate_encoder(windows, name) for name in windows[0].prepared.inputs}
    lengths = [int(window.stop - window.start) for window in windows]
    contexts = [prepared.contexts[start:stop] for prepared, start, stop in windows]
    targets = [
        prepared.targets[start:stop]
        for prepared, start, stop in windows
        if prepared.targets is not None
    ]
    return Batch(
        inputs=inputs,
        windows=lengths,
        contexts=_join(contexts),
        targets=_join(targets) if targets else None,
        window_lengths=torch.tensor(lengths),
    )


def _collate_encoder(windows: Sequence[Window], encoder: str) -> dict[str, Tensor]:
    tensors = {}
    for name in windows[0].prepared.inputs[encoder]:
        rows = []
        lengths = []
        for prepared, start, stop in windows:
            column = prepared.inputs[encoder][name]
            if isinstance(column, Spans):
                offsets = column.offsets[start : stop + 1]
                rows.append(column.values[offsets[0] : offsets[-1]])
                lengths.append(np.diff(offsets))
            else:
                rows.append(column[start:stop])
        tensors[name] = _join(rows)
        if lengths:
            tensors[f"{name}_lengths"] = _join(lengths)
            tensors[name + _HOST_LENGTHS] = tensors[f"{name}_lengths"]
    return tensors


def _join(arrays: list[np.ndarray]) -> Tensor:
    return torch.from_numpy(np.concatenate(arrays))


def to_device(batch: Batch, device: torch.device) -> Batch:
    """The batch on `device`, after a single copy. The `*_host_lengths` stay on the CPU."""
    inputs = {encoder: dict(tensors) for encoder, tensors in batch.inputs.items()}
    fields: dict[str, Any] = vars(batch) | {"inputs": inputs}
    holders: list[dict[str, Any]] = [fields, *inputs.values()]
    # Each tensor that moves, as the dictionary that holds it and its key there.
    places = [
        (holder, name)
        for holder in holders
        for name, value in holder.items()
        if isinstance(value, Tensor) and not name.endswith(_HOST_LENGTHS)
    ]
    moved = copy_to_device([holder[name] for holder, name in places], device)
    for (holder, name), tensor in zip(places, moved, strict=True):
        holder[name] = tensor
    return Batch(**fields)
