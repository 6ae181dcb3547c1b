"""Runs a network over a conversation of any length."""

from collections.abc import Iterator

import numpy as np
import torch
from torch import Tensor

from prosact.neural.batch import Prepared, Window, collate, to_device
from prosact.neural.network import Network
from prosact.tasks.base import Decoded

_WINDOWS_A_BATCH = 16


@torch.no_grad()
def score_positions(network: Network, prepared: Prepared) -> Tensor:
    """(positions, states). Windows overlap, and each position's scores come from the one that is centred on it."""
    device = network.chain.allowed.device
    scores = torch.zeros(len(prepared.positions), network.task.num_states, device=device)
    tiles = list(_tiles(prepared, network.settings.window))
    for first in range(0, len(tiles), _WINDOWS_A_BATCH):
        windows, cores = zip(*tiles[first : first + _WINDOWS_A_BATCH], strict=True)
        batch = to_device(collate(windows), device)
        for window, core, rows in zip(windows, cores, network(batch).split(batch.windows), strict=True):
            scores[core] = rows[core.start - window.start : core.stop - window.start].float()
    return scores


def _tiles(prepared: Prepared, size: int) -> Iterator[tuple[Window, slice]]:
    stride, margin = 2 * size, size // 2
    for chain in prepared.positions.chain_slices():
        for start in range(chain.start, chain.stop, stride):
            core = slice(start, min(start + stride, chain.stop))
            yield Window(prepared, max(core.start - margin, chain.start), min(core.stop + margin, chain.stop)), core


@torch.no_grad()
def decode(network: Network, prepared: Prepared, scores: Tensor) -> Decoded:
    """The chain runs once over each whole sequence, so no unit is cut where two windows meet."""
    positions = prepared.positions
    path, posteriors = np.zeros(len(positions), dtype=np.int64), np.zeros(scores.shape, dtype=np.float32)
    final = torch.from_numpy(network.task.final_states()).to(scores.device)
    for chain in positions.chain_slices():
        sequence = scores[None, chain].clone()
        sequence[0, -1, ~final] = -torch.inf
        contexts = torch.from_numpy(positions.contexts[None, chain]).to(scores.device)
        path[chain] = network.chain.decode(sequence, contexts=contexts)[0].cpu().numpy()
        posteriors[chain] = network.chain.marginals(sequence, contexts=contexts)[0].cpu().numpy()
    return Decoded(positions, path, posteriors)
