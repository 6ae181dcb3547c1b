"""Cuts the tokens of a batch into sequences that a transformer can take, and groups them."""

import math

import numpy as np

from prosact.neural.layers.padding import Grid

# What a pass through the model costs whatever its size, counted in tokens.
_CPU_PASS_COST = 100
_ACCELERATOR_PASS_COST = 10_000
_CPU_SEQUENCES_PER_PASS = 32
_ACCELERATOR_SEQUENCES_PER_PASS = 256


def sequence_lengths(position_lengths: list[int], windows: list[int], limit: int) -> list[int]:
    """Splits each window's tokens evenly, and between positions where it can. None is left out.

    Args:
        position_lengths: The number of tokens in each position of the batch.
        windows: The number of positions in each window.
        limit: The most tokens that a sequence may have.

    Returns:
        The number of tokens in each sequence, in order.
    """
    lengths = []
    first = 0
    for num_positions in windows:
        position_ends = np.cumsum(position_lengths[first : first + num_positions])
        lengths += _split_window(position_ends, limit)
        first += num_positions
    return lengths


def _split_window(position_ends: np.ndarray, limit: int) -> list[int]:
    lengths = []
    start = 0
    while start < position_ends[-1]:
        tokens_left = position_ends[-1] - start
        ideal_stop = start + tokens_left / math.ceil(tokens_left / limit)
        stops = position_ends[(position_ends > start) & (position_ends <= start + limit)]
        # With no end in reach, one position is longer than the limit, and must itself be split.
        stop = stops[np.abs(stops - ideal_stop).argmin()] if len(stops) else start + limit
        lengths.append(int(stop - start))
        start = stop
    return lengths


def grids_for_passes(lengths: list[int], on_cpu: bool) -> list[Grid]:
    """Groups the sequences, longest first. Another pass is taken if it saves enough padding."""
    pass_cost = _CPU_PASS_COST if on_cpu else _ACCELERATOR_PASS_COST
    most_sequences = _CPU_SEQUENCES_PER_PASS if on_cpu else _ACCELERATOR_SEQUENCES_PER_PASS
    longest, *others = sorted(range(len(lengths)), key=lambda number: -lengths[number])
    groups = [[longest]]
    for num_placed, number in enumerate(others, start=1):
        padding = lengths[groups[-1][0]] - lengths[number]
        saved_by_new_pass = padding * (len(lengths) - num_placed)
        if saved_by_new_pass >= pass_cost or len(groups[-1]) == most_sequences:
            groups.append([])
        groups[-1].append(number)
    batch_lengths = np.array(lengths)
    return [Grid(members, batch_lengths) for members in groups]
