"""Goes between sequences that are laid end to end and the padded grids that some layers need."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor


def padding_index(
    lengths: Tensor, longest: int, starts: Tensor | None = None
) -> tuple[Tensor, Tensor]:
    """The row that fills each cell of a padded grid. It is worked out on the device of `lengths`.

    Args:
        lengths: The length of each sequence.
        longest: The width of the grid.
        starts: The first row of each sequence. By default, each follows the one before.

    Returns:
        The row numbers and the mask of real cells, both of shape (sequences, longest). Padding
        repeats row 0.
    """
    if starts is None:
        starts = lengths.cumsum(dim=0) - lengths
    steps = torch.arange(longest, device=lengths.device)
    mask = steps < lengths[:, None]
    return (starts[:, None] + steps) * mask, mask


def gather_rows(rows: Tensor, index: Tensor) -> Tensor:
    """`rows[index]`, by an operation whose gradient is faster on a CPU."""
    return rows.index_select(0, index.flatten()).unflatten(0, index.shape)


class Grid:
    """Some of the sequences of a batch, padded to one length. Its arrays are on the host.

    Attributes:
        members: The numbers of its sequences in the batch.
        lengths: Their lengths.
        mask: Which cells are real, of shape (steps, members).
    """

    def __init__(self, members: Sequence[int] | np.ndarray, batch_lengths: np.ndarray) -> None:
        self.members = np.asarray(members)
        self.lengths = batch_lengths[self.members]
        self._starts = (np.cumsum(batch_lengths) - batch_lengths)[self.members]
        self._steps = np.arange(self.lengths.max())[:, None]
        self.mask = self._steps < self.lengths

    def row_numbers(self, reverse: bool = False) -> np.ndarray:
        """The batch's row in each cell, of shape (steps, members). Padding repeats row 0.

        With `reverse`, each sequence is read from its end, and its padding still comes last.
        """
        places = self.lengths - 1 - self._steps if reverse else self._steps
        return (self._starts + places) * self.mask


def rows_of_cells(grids: Sequence[Grid], reverse: bool = False) -> np.ndarray:
    """The batch's row in each cell, with the grids flattened and laid end to end."""
    return np.concatenate([grid.row_numbers(reverse).ravel() for grid in grids])


def cells_of_rows(grids: Sequence[Grid], reverse: bool = False) -> np.ndarray:
    """The cell that holds each of the batch's rows. It is the inverse of `rows_of_cells`."""
    real_cells = np.flatnonzero(np.concatenate([grid.mask.ravel() for grid in grids]))
    cells = np.empty_like(real_cells)
    cells[rows_of_cells(grids, reverse)[real_cells]] = real_cells
    return cells


def split_into_grids(cells: Tensor, grids: Sequence[Grid]) -> list[Tensor]:
    """Cuts flattened cells (cells, ...) into a tensor (steps, members, ...) for each grid."""
    pieces = cells.split([grid.mask.size for grid in grids])
    return [piece.unflatten(0, grid.mask.shape) for piece, grid in zip(pieces, grids, strict=True)]
