"""A bidirectional LSTM over sequences of unequal length."""

import numpy as np
import torch
from torch import Tensor, nn

from prosact.neural.devices import copy_to_device
from prosact.neural.layers.padding import Grid, cells_of_rows, rows_of_cells, split_into_grids
from prosact.neural.precision import has_fast_bfloat16

# What a call of the LSTM costs, and what each of its steps costs, counted in padded rows.
_CPU_CALL_COST = 40
_CPU_STEP_COST = 6
# An accelerator works on all the rows of a step at once, so there a step costs far more than a row.
_ACCELERATOR_CALL_COST = 10_000
_ACCELERATOR_STEP_COST = 1_000

# An LSTM's states lie within (-1, 1), so after this is subtracted, padding is never the maximum.
_PADDING_PENALTY = 2.0


class BiLSTM(nn.Module):
    """A bidirectional LSTM that takes its sequences laid end to end.

    Packed sequences miss the fast CPU kernels. So sequences of similar length are padded together.
    The backward direction reads each one reversed, which keeps padding from reaching any result.
    """

    def __init__(self, inputs: int, hidden: int) -> None:
        super().__init__()
        self.ahead = nn.LSTM(inputs, hidden)
        self.behind = nn.LSTM(inputs, hidden)

    def forward(self, rows: Tensor, lengths: list[int]) -> Tensor:
        """The state at each row, of shape (rows, 2 * hidden).

        Args:
            rows: The sequences, of shape (rows, inputs).
            lengths: The length of each, which is at least 1.
        """
        grids = _cheapest_grids(lengths, rows.is_cpu)
        cells = np.stack([cells_of_rows(grids), cells_of_rows(grids, reverse=True)])
        to_grids, from_grids = copy_to_device([_rows_both_ways(grids), cells], rows.device)

        directions = []
        for direction, lstm in enumerate((self.ahead, self.behind)):
            states = _run(lstm, rows.index_select(0, to_grids[direction]), grids)
            flattened = torch.cat([grid_states.flatten(0, 1) for grid_states in states])
            directions.append(flattened.index_select(0, from_grids[direction]))
        return torch.cat(directions, dim=1)

    def pooled(self, rows: Tensor, lengths: list[int]) -> Tensor:
        """Each sequence's maximum and final state in both directions: (sequences, 4 * hidden).

        The arguments are those of `forward`.
        """
        grids = _cheapest_grids(lengths, rows.is_cpu)
        order = np.concatenate([grid.members for grid in grids])
        to_grids, original_order, *grid_lengths = copy_to_device(
            [_rows_both_ways(grids), np.argsort(order), *(grid.lengths for grid in grids)],
            rows.device,
        )

        directions = []
        for direction, lstm in enumerate((self.ahead, self.behind)):
            states = _run(lstm, rows.index_select(0, to_grids[direction]), grids)
            directions.append(torch.cat(list(map(_maximum_and_final, states, grid_lengths))))
        return torch.cat(directions, dim=1).index_select(0, original_order)


def _rows_both_ways(grids: list[Grid]) -> np.ndarray:
    return np.stack([rows_of_cells(grids), rows_of_cells(grids, reverse=True)])


def _run(lstm: nn.LSTM, cells: Tensor, grids: list[Grid]) -> list[Tensor]:
    """The states of each grid, of shape (steps, sequences, hidden)."""
    if _autocast_would_harm(cells.device.type):
        with torch.autocast(cells.device.type, enabled=False):
            return _run(lstm, cells.float(), grids)
    return [lstm(inputs)[0] for inputs in split_into_grids(cells, grids)]


def _autocast_would_harm(device_type: str) -> bool:
    """Whether an LSTM must stay in float32, although autocast is on."""
    if device_type not in ("cpu", "cuda") or not torch.is_autocast_enabled(device_type):
        return False
    if device_type == "cpu":
        # oneDNN cannot train an LSTM in float16, nor in bfloat16 on an AVX2 processor.
        return torch.get_autocast_dtype("cpu") != torch.bfloat16 or not has_fast_bfloat16("cpu")
    # Autocast runs cuDNN's LSTM in float16, whatever type it was given. Only float16 training
    # scales the loss, and without that, small gradients become zero.
    return torch.get_autocast_dtype("cuda") != torch.float16


def _maximum_and_final(states: Tensor, lengths: Tensor) -> Tensor:
    """From states (steps, sequences, hidden) to (sequences, 2 * hidden)."""
    num_steps, _, hidden = states.shape
    is_padding = torch.arange(num_steps, device=states.device)[:, None] >= lengths
    penalty = is_padding[..., None].to(states.dtype) * _PADDING_PENALTY
    maximum = (states - penalty).max(dim=0).values
    last_steps = (lengths - 1)[None, :, None].expand(1, -1, hidden)
    final = states.gather(0, last_steps)[0]
    return torch.cat([maximum, final], dim=1)


def _cheapest_grids(lengths: list[int], on_cpu: bool) -> list[Grid]:
    """Sorts the sequences by length, and cuts them into grids by dynamic programming.

    More grids mean less padding, but more calls.
    """
    call_cost = _CPU_CALL_COST if on_cpu else _ACCELERATOR_CALL_COST
    step_cost = _CPU_STEP_COST if on_cpu else _ACCELERATOR_STEP_COST
    batch_lengths = np.array(lengths)
    distinct_lengths, counts = np.unique(batch_lengths, return_counts=True)
    # A cut may fall wherever the length changes. cuts[i] sequences come before cut i.
    cuts = np.append(0, np.cumsum(counts))

    best_cost = np.zeros(len(cuts))
    previous_cut = np.zeros(len(cuts), dtype=int)
    for cut, longest in enumerate(distinct_lengths, start=1):
        num_sequences = cuts[cut] - cuts[:cut]
        costs = best_cost[:cut] + call_cost + longest * (step_cost + num_sequences)
        previous_cut[cut] = costs.argmin()
        best_cost[cut] = costs.min()

    order = np.argsort(batch_lengths, kind="stable")
    grids = []
    cut = len(cuts) - 1
    while cut > 0:
        members = order[cuts[previous_cut[cut]] : cuts[cut]]
        grids.append(Grid(members, batch_lengths))
        cut = previous_cut[cut]
    return grids
