"""The chain on CPU: compiled kernels, with the gradient taken from the marginals."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from prosact.chain import UNLABELLED, kernels
from prosact.chain.potentials import Potentials


class _Sums:
    """One forward(-backward) pass: scaled probabilities, and the log domain for the chains that need it."""

    def __init__(self, potentials: Potentials, with_backward: bool) -> None:
        scores, transitions, start, end, self.mask, self.contexts = _arrays(potentials)
        likelihood, peaks, lost = _exponentiate(scores, axis=-1)
        (self.step, step_peak, step_lost), (first, first_peak, first_lost), (last, last_peak, last_lost) = (
            _exponentiate(table, axis=None) for table in (transitions, start, end)
        )
        self.log_total, self.alpha, self.marginals, self.before, self.after = kernels.scaled_sum(
            likelihood, self.step, first, last, self.mask, self.contexts, with_backward
        )
        lengths = self.mask.sum(axis=1)
        shifts = (peaks[..., 0] * self.mask).sum(axis=1) + (lengths - 1) * step_peak.item()
        self.log_total += np.where(lengths > 0, shifts + first_peak.item() + last_peak.item(), 0)

        extreme = np.isnan(self.log_total) | lost.any(axis=(1, 2)) | step_lost.any() | (first_lost | last_lost).any()
        self.exact_counts = {}
        for row in np.flatnonzero(extreme & (lengths > 0)):
            tables = (table.astype(np.float64) for table in (scores[row], transitions, start, end))
            self.log_total[row], self.alpha[row], marginals, self.exact_counts[row] = kernels.log_domain_sum(
                *tables, np.flatnonzero(self.mask[row]), self.contexts[row]
            )
            if with_backward:
                self.marginals[row], self.before[row], self.after[row] = marginals, 0, 0

    def transition_counts(self, weights: np.ndarray) -> np.ndarray:
        """Expected counts (contexts, from, to), summed over the batch with a weight a chain."""
        labels = self.step.shape[-1]
        before = torch.from_numpy(self.before * weights[:, None, None]).view(-1, labels)
        after = torch.from_numpy(self.after).view(-1, labels)
        counts = self.step.copy()
        for context in range(len(counts)):
            rows = slice(None) if len(counts) == 1 else torch.from_numpy(self.contexts.ravel() == context)
            counts[context] *= (before[rows].T @ after[rows]).numpy()
        for row, exact in self.exact_counts.items():
            counts += weights[row] * exact
        return counts


def _arrays(potentials: Potentials) -> list[np.ndarray]:
    return [tensor.detach().contiguous().numpy() for tensor in potentials]


def _exponentiate(scores: np.ndarray, axis: int | None) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """exp(scores - peak) in float64, the peak, and where a finite score became too small for the scaled recursion."""
    peak = np.nan_to_num(scores.max(axis=axis, keepdims=True), neginf=0).astype(np.float64)
    values = scores - peak
    lost = (values < np.log(kernels.TINY)) & (values > -np.inf)
    return np.exp(values, out=values), peak, lost


class _LogPartition(torch.autograd.Function):
    @staticmethod
    def forward(context: Any, *tensors: Tensor) -> Tensor:
        context.sums = _Sums(Potentials(*tensors), with_backward=any(context.needs_input_grad))
        context.dtype = tensors[0].dtype
        return torch.from_numpy(context.sums.log_total.copy())

    @staticmethod
    @once_differentiable
    def backward(context: Any, upstream: Tensor) -> tuple[Tensor | None, ...]:
        sums, weights = context.sums, upstream.numpy()
        weighted = sums.marginals * weights[:, None, None]
        rows = np.arange(len(weights))
        first = weighted[rows, sums.mask.argmax(axis=1)].sum(axis=0)
        last = weighted[rows, -1 - sums.mask[:, ::-1].argmax(axis=1)].sum(axis=0)
        gradients = (weighted, sums.transition_counts(weights), first, last)
        return (*(torch.from_numpy(gradient).to(context.dtype) for gradient in gradients), None, None)


def log_partition(potentials: Potentials) -> Tensor:
    """In float64, since a loss is a small difference of two large sums."""
    return _LogPartition.apply(*potentials)


def marginals(potentials: Potentials) -> Tensor:
    return torch.from_numpy(_Sums(potentials, with_backward=True).marginals).to(potentials.scores.dtype)


def filtered(potentials: Potentials) -> Tensor:
    open_ended = potentials._replace(end=torch.zeros_like(potentials.end))
    return torch.from_numpy(_Sums(open_ended, with_backward=False).alpha).to(potentials.scores.dtype)


def viterbi(potentials: Potentials) -> Tensor:
    paths = np.full(potentials.mask.shape, UNLABELLED, dtype=np.int64)
    kernels.viterbi(*_arrays(potentials), paths)
    return torch.from_numpy(paths)
