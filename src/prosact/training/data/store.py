"""Keeps the encoders' inputs in a file during training, so that memory does not grow with them."""

import math
import tempfile
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import IO, Any

import numpy as np

from prosact.base.spans import Spans
from prosact.neural.batch import Prepared


@dataclass(frozen=True)
class _ArrayOnDisk:
    """An array in the file. The pages of a memory map would count against a job's memory limit."""

    file: IO[bytes]
    offset: int
    dtype: np.dtype
    shape: tuple[int, ...]

    def __getitem__(self, rows: slice) -> np.ndarray:
        row_shape = self.shape[1:]
        row_bytes = self.dtype.itemsize * math.prod(row_shape)
        result = np.empty((rows.stop - rows.start, *row_shape), self.dtype)
        self.file.seek(self.offset + int(rows.start) * row_bytes)
        self.file.readinto(result.data)  # type: ignore[attr-defined]
        return result


@dataclass(frozen=True)
class StoredConversation:
    """A training conversation. It collates as a `Prepared` does, but holds no words.

    Attributes:
        inputs: Each encoder's columns, whose rows are read from the file when they are sliced.
        contexts: The transition matrix that leads into each position.
        targets: Each position's state.
        chains: The chains that have a labelled position.
        share: The share of its windows that an epoch takes, on average.
    """

    inputs: dict[str, dict[str, Any]]
    contexts: np.ndarray
    targets: np.ndarray
    chains: list[slice]
    share: float = 1.0


def store_inputs(
    conversations: Iterable[Prepared], folder: Path | None
) -> list[StoredConversation]:
    """Writes the conversations' inputs, one conversation at a time, to a file in `folder`.

    The file has no name, so it goes with the last of them, or with a process that is killed.
    """
    file = tempfile.TemporaryFile(dir=folder)  # noqa: SIM115
    return [_store(conversation, file) for conversation in conversations]


def _store(conversation: Prepared, file: IO[bytes]) -> StoredConversation:
    targets = conversation.targets
    assert targets is not None
    inputs = {}
    for encoder, columns in conversation.inputs.items():
        inputs[encoder] = {name: _write(column, file) for name, column in columns.items()}
    chains = conversation.positions.chain_slices()
    labelled_chains = [chain for chain in chains if (targets[chain] >= 0).any()]
    return StoredConversation(inputs, conversation.contexts, targets, labelled_chains)


def _write(column: Any, file: IO[bytes]) -> Any:
    if isinstance(column, Spans):
        return Spans(_write(column.values, file), column.offsets)
    array = _ArrayOnDisk(file, file.tell(), column.dtype, column.shape)
    file.write(column.tobytes())
    return array
