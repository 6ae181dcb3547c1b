"""The chain's computations on the host. They take and return CPU tensors, and build no graph."""

from typing import NamedTuple

import numpy as np
import torch
from torch import Tensor

from prosact.chain import UNLABELLED
from prosact.chain.nbest import nbest_viterbi
from prosact.chain.potentials import Potentials
from prosact.chain.sums import PathSums, recursions, sum_paths


class LossAndGradient(NamedTuple):
    """Each chain's loss (batch,), and that loss's gradient for each of the potentials.

    Each gradient has the shape of its potential. Those that all chains share have a batch
    dimension in front.
    """

    losses: Tensor
    scores: Tensor
    transitions: Tensor
    start: Tensor
    end: Tensor


def loss(potentials: Potentials[Tensor], labels: Tensor) -> Tensor:
    """Returns each chain's negative log-likelihood (batch,) of `labels` (batch, length)."""
    excess = _all_paths_less_labelled(_as_arrays(potentials), labels.numpy(), with_gradient=False)
    return torch.from_numpy(excess.log_totals).to(potentials.scores.dtype)


def loss_and_gradient(potentials: Potentials[Tensor], labels: Tensor) -> LossAndGradient:
    """As `loss`, with the gradient: each feature's expected count, less its count in the labels."""
    arrays = _as_arrays(potentials)
    excess = _all_paths_less_labelled(arrays, labels.numpy(), with_gradient=True)
    rows = np.arange(len(arrays.mask))
    first_positions = arrays.mask.argmax(axis=1)
    last_positions = -1 - arrays.mask[:, ::-1].argmax(axis=1)
    dtype = potentials.scores.dtype
    return LossAndGradient(
        losses=torch.from_numpy(excess.log_totals).to(dtype),
        scores=torch.from_numpy(excess.posteriors),
        transitions=torch.from_numpy(excess.transition_counts).to(dtype),
        start=torch.from_numpy(excess.posteriors[rows, first_positions]),
        end=torch.from_numpy(excess.posteriors[rows, last_positions]),
    )


def posteriors(potentials: Potentials[Tensor], smooth: bool) -> Tensor:
    """Returns P(label | all positions) if `smooth`, and otherwise P(label | positions so far)."""
    arrays = _as_arrays(potentials)
    if not smooth:
        arrays = arrays._replace(end=np.zeros_like(arrays.end))
    return torch.from_numpy(sum_paths(arrays, smooth=smooth).posteriors)


def best_path(potentials: Potentials[Tensor]) -> Tensor:
    """Returns the best labels (batch, length), with UNLABELLED at masked positions."""
    arrays = _as_arrays(potentials)
    paths = np.full(arrays.mask.shape, UNLABELLED, dtype=np.int64)
    recursions.choose(arrays, count_transitions=False).viterbi(arrays, paths)
    return torch.from_numpy(paths)


def best_paths(potentials: Potentials[Tensor], count: int) -> tuple[Tensor, Tensor]:
    """Returns the best paths (batch, count, length) and their log-probabilities (batch, count)."""
    log_totals = torch.from_numpy(sum_paths(_as_arrays(potentials)).log_totals)
    paths, path_scores = nbest_viterbi(potentials, count)
    log_probabilities = path_scores - log_totals[:, None]
    return paths, log_probabilities.to(path_scores.dtype)


def _as_arrays(potentials: Potentials[Tensor]) -> Potentials[np.ndarray]:
    arrays = Potentials(*(tensor.detach().contiguous().numpy() for tensor in potentials))
    _check_range("contexts", arrays.contexts, len(arrays.transitions))
    return arrays


def _check_range(name: str, indices: np.ndarray, size: int) -> None:
    """The kernels check no index. This runs on the host, where reading values stalls no device."""
    if indices.size and not 0 <= indices.min() <= indices.max() < size:
        raise ValueError(
            f"{name} must lie between 0 and {size - 1}, "
            f"but run from {indices.min()} to {indices.max()}"
        )


def _all_paths_less_labelled(
    potentials: Potentials[np.ndarray], labels: np.ndarray, with_gradient: bool
) -> PathSums:
    """The sums over all paths, less the sums over the paths that agree with the labels."""
    num_labels = len(potentials.start)
    is_labelled = labels != UNLABELLED
    _check_range("labels", labels[is_labelled], num_labels)

    sums = sum_paths(potentials, smooth=with_gradient, count_transitions=with_gradient)
    with np.errstate(invalid="ignore"):  # Where no path at all is possible, the loss is NaN.
        if is_labelled.all():  # One path agrees, which saves a second forward-backward pass.
            recursion = recursions.choose(potentials, with_gradient)
            totals = (sums.log_totals, sums.posteriors, sums.transition_counts)
            recursion.subtract_path(potentials, labels, *totals)
            return sums
        ruled_out = is_labelled[..., None] & (labels[..., None] != np.arange(num_labels))
        clamped = potentials._replace(scores=np.where(ruled_out, -np.inf, potentials.scores))
        agreeing = sum_paths(clamped, smooth=with_gradient, count_transitions=with_gradient)
        sums.log_totals -= agreeing.log_totals
    sums.posteriors -= agreeing.posteriors
    sums.transition_counts -= agreeing.transition_counts
    return sums
