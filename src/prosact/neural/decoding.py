"""Runs a network over a conversation of any length, and the chain over its scores."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple, Protocol

import numpy as np
import torch
from torch import Tensor

from prosact.chain.layers import Chain
from prosact.neural.batch import Batch, Prepared, Window, collate, to_device
from prosact.neural.devices import copy_to_device
from prosact.neural.layers.head import Head, ModelSettings
from prosact.neural.layers.padding import padding_index
from prosact.neural.side_heads import SideHeads
from prosact.tasks.base import Decoded, Positions, Task

_WINDOWS_PER_BATCH = 16
_LONGEST_SHORT_CHAIN = 8  # positions


class WindowNetwork(Protocol):
    """What this module needs of a network."""

    task: Task
    settings: ModelSettings
    scorer: Head
    side_heads: SideHeads

    @property
    def device(self) -> torch.device:
        """Where its weights are."""

    def __call__(self, batch: Batch) -> Tensor:
        """The scores of a batch, of shape (positions, states)."""

    def embed(self, batch: Batch) -> Tensor:
        """The vectors that those scores are made from, of shape (positions, width)."""


class _Tile(NamedTuple):
    """A window, and the positions at its centre that take their scores from it."""

    window: Window
    core: slice


def score_positions(network: WindowNetwork, prepared: Prepared) -> Tensor:
    """The float32 scores of a whole conversation, with the columns that the network gives.

    The windows overlap, so that every position is scored with context on both sides.
    """
    [scores] = _run_tiled(network, network, [prepared], network.side_heads.width)
    return scores


def score_conversations(
    network: WindowNetwork, conversations: Iterable[Prepared]
) -> Iterator[Tensor]:
    """What `score_positions` gives for each conversation. Short ones share their batches."""
    for group in _groups(conversations, network.settings):
        yield from _run_tiled(network, network, group, network.side_heads.width)


def embed_positions(network: WindowNetwork, prepared: Prepared) -> Tensor:
    """The float32 vectors that the scores are made from, of shape (positions, width)."""
    [vectors] = _run_tiled(network, network.embed, [prepared], network.scorer.embedding_width)
    return vectors


def _groups(conversations: Iterable[Prepared], settings: ModelSettings) -> Iterator[list[Prepared]]:
    """Runs of conversations that fill a batch, so that few are in memory at a time."""
    group = []
    num_positions = 0
    for prepared in conversations:
        group.append(prepared)
        num_positions += len(prepared.positions)
        if num_positions >= _WINDOWS_PER_BATCH * settings.window:
            yield group
            group = []
            num_positions = 0
    if group:
        yield group


@torch.no_grad()
def _run_tiled(
    network: WindowNetwork,
    forward: Callable[[Batch], Tensor],
    conversations: Sequence[Prepared],
    width: int,
) -> list[Tensor]:
    """The rows that `forward` gives the positions of each conversation: (positions, width)."""
    results = []
    tiles = []
    for prepared in conversations:
        shape = (len(prepared.positions), width)
        results.append(torch.zeros(shape, dtype=torch.float32, device=network.device))
        tiles += [(tile, results[-1]) for tile in _tiles(prepared, network.settings)]

    for first in range(0, len(tiles), _WINDOWS_PER_BATCH):
        batch_tiles = tiles[first : first + _WINDOWS_PER_BATCH]
        batch = to_device(collate([tile.window for tile, _ in batch_tiles]), network.device)
        rows_by_window = forward(batch).split(batch.windows)
        for ((window, core), result), rows in zip(batch_tiles, rows_by_window, strict=True):
            result[core] = rows[core.start - window.start : core.stop - window.start]
    return results


def _tiles(prepared: Prepared, settings: ModelSettings) -> Iterator[_Tile]:
    if settings.margin is not None:
        stride = settings.window
        margin = settings.margin
    else:
        # A model that was trained on lone positions has seen no neighbours, so it is given none.
        stride = 2 * settings.window if settings.window > 1 else 1
        margin = settings.window // 2
    for chain in prepared.positions.chain_slices():
        for core_start in range(chain.start, chain.stop, stride):
            core_stop = min(core_start + stride, chain.stop)
            start = max(core_start - margin, chain.start)
            stop = min(core_stop + margin, chain.stop)
            yield _Tile(Window(prepared, start, stop), slice(core_start, core_stop))


def chain_grids(positions: Positions) -> Iterator[tuple[Tensor, Tensor]]:
    """Batches a conversation's chains. The short ones go together, and each long one alone.

    Yields:
        Position numbers and their mask, both of shape (chains, longest) and on the CPU.
    """
    short_chains = []
    groups = []
    for chain in positions.chain_slices():
        if chain.stop - chain.start <= _LONGEST_SHORT_CHAIN:
            short_chains.append(chain)
        else:
            groups.append([chain])
    if short_chains:
        groups.insert(0, short_chains)

    for group in groups:
        starts = [int(chain.start) for chain in group]
        lengths = [int(chain.stop - chain.start) for chain in group]
        yield padding_index(torch.tensor(lengths), max(lengths), torch.tensor(starts))


def decode(chain: Chain, task: Task, positions: Positions, scores: Tensor) -> Decoded:
    """The best path and the posteriors of a conversation, from what `score_positions` gives.

    The chain runs once over each whole sequence, so no unit is cut where two windows meet.
    """
    heads = SideHeads(task)
    parts = heads.split(scores)
    states = heads.for_conversation(parts, positions.conversation)
    decoder = _ConversationDecoder(chain, task, positions, states)
    return Decoded(
        positions,
        decoder.best_path(),
        decoder.posteriors(),
        decoder.posteriors,
        function_scores=parts.functions.cpu().numpy(),
    )


class _ConversationDecoder:
    """Keeps a conversation's scores, so that a task may ask again with some states ruled out."""

    def __init__(self, chain: Chain, task: Task, positions: Positions, scores: Tensor) -> None:
        self._chain = chain
        self._host_grids = list(chain_grids(positions))

        ruled_out = np.zeros(scores.shape, dtype=bool)
        last_positions = [part.stop - 1 for part in positions.chain_slices()]
        ruled_out[last_positions] = ~task.final_states()

        grid_tensors = [tensor for grid in self._host_grids for tensor in grid]
        moved = copy_to_device([ruled_out, positions.contexts, *grid_tensors], scores.device)
        self._scores = scores.masked_fill(moved[0], -torch.inf)
        self._contexts = moved[1]
        self._grids = list(zip(moved[2::2], moved[3::2], strict=True))

    def best_path(self) -> np.ndarray:
        """Each position's state, of shape (positions,)."""
        path = np.zeros(len(self._scores), dtype=np.int64)
        self._fill(path, self._chain.decode, self._scores)
        return path

    def posteriors(self, allowed: np.ndarray | None = None) -> np.ndarray:
        """P(state | conversation), of shape (positions, states), within the `allowed` states."""
        scores = self._scores
        if allowed is not None:
            [ruled_out] = copy_to_device([~allowed], scores.device)
            scores = scores.masked_fill(ruled_out, -torch.inf)
        posteriors = np.zeros(scores.shape, dtype=np.float32)
        self._fill(posteriors, self._chain.marginals, scores)
        return posteriors

    @torch.no_grad()
    def _fill(self, result: np.ndarray, method: Callable[..., Tensor], scores: Tensor) -> None:
        for (rows, mask), (host_rows, host_mask) in zip(self._grids, self._host_grids, strict=True):
            found = method(scores[rows], mask, contexts=self._contexts[rows]).cpu()
            result[host_rows[host_mask].numpy()] = found[host_mask].numpy()
