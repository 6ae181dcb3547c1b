"""The chain's computations on the host. They take tensors on any device, and build no graph.

Each copies its input to the host, runs there, and copies the results back. It makes one copy each
way, whatever the length of the chains.
"""

from collections.abc import Callable, Sequence
from functools import wraps
from typing import Any

import numpy as np
import torch
from torch import Tensor

from prosact.chain import UNLABELLED
from prosact.chain.nbest import nbest_viterbi
from prosact.chain.potentials import Inputs, LossAndGradient, Potentials
from prosact.chain.sums import PathSums, recursions, sum_paths

DEVICE = torch.device("cpu")


def copy_together(values: Sequence[Any], device: torch.device) -> list[Any]:
    """Moves the tensors among the values to a device in a single copy, which autograd can follow.

    Integers and booleans travel as floats, which is exact for any label or context. The floats are
    float32 unless a tensor is in float64, a type that Apple's GPUs lack.
    """
    tensors = [value for value in values if isinstance(value, Tensor)]
    if all(tensor.device == device for tensor in tensors):
        return list(values)
    has_float64 = any(tensor.dtype == torch.float64 for tensor in tensors)
    dtype = torch.float64 if has_float64 else torch.float32
    packed = torch.cat([tensor.flatten().to(dtype) for tensor in tensors])
    pieces = packed.to(device).split([tensor.numel() for tensor in tensors])
    # The results of an operator must not share memory.
    copies = (
        piece.view(tensor.shape).to(tensor.dtype, copy=True)
        for piece, tensor in zip(pieces, tensors, strict=True)
    )
    return [next(copies) if isinstance(value, Tensor) else value for value in values]


def _from_any_device(function: Callable[..., Any]) -> Callable[..., Any]:
    """Lets a function of `Potentials` on the host take `Inputs` anywhere, and answer there."""

    @wraps(function)
    def with_copies(inputs: Inputs, *options: Any) -> Any:
        on_host = copy_together([*inputs, *options], DEVICE)
        potentials = Inputs(*on_host[: len(inputs)]).potentials()
        results = function(potentials, *on_host[len(inputs) :])
        if isinstance(results, Tensor):
            return results.to(inputs.scores.device)
        return tuple(copy_together(results, inputs.scores.device))

    return with_copies


@_from_any_device
def loss(potentials: Potentials[Tensor], labels: Tensor) -> Tensor:
    """Returns each chain's negative log-likelihood (batch,) of the paths that agree with `labels`.

    They are numbers (batch, length), or True for each possible label (batch, length, labels).
    """
    excess = _all_paths_less_labelled(_as_arrays(potentials), labels.numpy(), with_gradient=False)
    return torch.from_numpy(excess.log_totals).to(potentials.scores.dtype)


@_from_any_device
def loss_and_gradient(potentials: Potentials[Tensor], labels: Tensor) -> LossAndGradient:
    """As `loss`, with the gradient: each feature's expected count, less its count in the labels."""
    arrays = _as_arrays(potentials)
    excess = _all_paths_less_labelled(arrays, labels.numpy(), with_gradient=True)
    batch, _, num_labels = arrays.scores.shape
    rows = np.arange(batch)
    first_positions = arrays.mask.argmax(axis=1)
    last_positions = -1 - arrays.mask[:, ::-1].argmax(axis=1)
    if not np.isfinite(excess.log_totals).all():  # The labels may take a forbidden transition.
        excess.transition_counts[:, arrays.transitions == -np.inf] = 0
    tables = [
        excess.transition_counts.reshape(batch, len(arrays.transitions) * num_labels, num_labels),
        excess.posteriors[rows, first_positions, None],
        excess.posteriors[rows, last_positions, None],
    ]
    return LossAndGradient(
        losses=torch.from_numpy(excess.log_totals).to(potentials.scores.dtype),
        by_score=torch.from_numpy(excess.posteriors),
        by_table=torch.from_numpy(np.concatenate(tables, axis=1, dtype=arrays.scores.dtype)),
    )


def weigh_gradient(
    by_score: Tensor, by_table: Tensor, weights: Tensor, dtype: torch.dtype
) -> tuple[Tensor, Tensor]:
    """Returns the gradients of a weighted sum of the losses, with that of the scores in `dtype`.

    This alone stays on the device of its tensors.
    """
    weights = weights[:, None, None]
    return (by_score * weights).to(dtype), (by_table * weights).sum(dim=0)


@_from_any_device
def posteriors(potentials: Potentials[Tensor], smooth: bool) -> Tensor:
    """Returns P(label | all positions) if `smooth`, and otherwise P(label | positions so far)."""
    arrays = _as_arrays(potentials)
    if not smooth:
        arrays = arrays._replace(end=np.zeros_like(arrays.end))
    return torch.from_numpy(sum_paths(arrays, smooth=smooth).posteriors)


@_from_any_device
def best_path(potentials: Potentials[Tensor]) -> Tensor:
    """Returns the best labels (batch, length), with UNLABELLED at masked positions."""
    arrays = _as_arrays(potentials)
    paths = np.full(arrays.mask.shape, UNLABELLED, dtype=np.int64)
    recursions.choose(arrays, count_transitions=False).viterbi(arrays, paths)
    return torch.from_numpy(paths)


@_from_any_device
def best_paths(potentials: Potentials[Tensor], count: int) -> tuple[Tensor, Tensor]:
    """Returns the best paths (batch, count, length) and their log-probabilities (batch, count)."""
    log_totals = torch.from_numpy(sum_paths(_as_arrays(potentials)).log_totals)
    paths, path_scores = nbest_viterbi(potentials, count)
    log_probabilities = path_scores - log_totals[:, None]
    return paths, log_probabilities.to(path_scores.dtype)


def check_range(name: str, indices: np.ndarray, size: int) -> None:
    """Raises a `ValueError` unless every index is one of `size`."""
    if indices.size and not 0 <= indices.min() <= indices.max() < size:
        raise ValueError(
            f"{name} must lie between 0 and {size - 1}, "
            f"but run from {indices.min()} to {indices.max()}"
        )


def _as_arrays(potentials: Potentials[Tensor]) -> Potentials[np.ndarray]:
    arrays = Potentials(*(tensor.detach().contiguous().numpy() for tensor in potentials))
    check_range("contexts", arrays.contexts, len(arrays.transitions))  # The kernels check no index.
    return arrays


def _all_paths_less_labelled(
    potentials: Potentials[np.ndarray], labels: np.ndarray, with_gradient: bool
) -> PathSums:
    """The sums over all paths, less the sums over the paths that agree with the labels."""
    sums = sum_paths(potentials, smooth=with_gradient, count_transitions=with_gradient)
    possible = labels
    if labels.ndim == 2:
        num_labels = len(potentials.start)
        is_labelled = potentials.mask & (labels != UNLABELLED)
        check_range("labels", labels[is_labelled], num_labels)
        if np.array_equal(is_labelled, potentials.mask):
            # Only one path agrees, which saves a second forward-backward pass.
            recursion = recursions.choose(potentials, with_gradient)
            totals = (sums.log_totals, sums.posteriors, sums.transition_counts)
            recursion.subtract_path(potentials, np.ascontiguousarray(labels), *totals)
            return sums
        possible = ~is_labelled[..., None] | (labels[..., None] == np.arange(num_labels))

    clamped = potentials._replace(scores=np.where(possible, potentials.scores, -np.inf))
    agreeing = sum_paths(clamped, smooth=with_gradient, count_transitions=with_gradient)
    with np.errstate(invalid="ignore"):  # Where no path at all is possible, the loss is NaN.
        sums.log_totals -= agreeing.log_totals
    sums.posteriors -= agreeing.posteriors
    sums.transition_counts -= agreeing.transition_counts
    return sums
