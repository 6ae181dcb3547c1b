"""The chain on CPU: compiled kernels, with the gradient taken from the marginals."""

from typing import Any

import numpy as np
import torch
from torch import Tensor
from torch.autograd.function import once_differentiable

from prosact.chain import UNLABELLED, kernels
from prosact.chain.potentials import Potentials


class _Sums:
    """One forward(-backward) pass: scaled probabilities, and the log domain for the chains that need it.

    Fresh memory costs as much as the recursion itself, so the large arrays are few and are reused.
    """

    def __init__(self, potentials: Potentials, with_backward: bool) -> None:
        scores, transitions, start, end, self.mask, self.contexts = _arrays(potentials)
        self.after, peaks, lost = _exponentiate(scores)
        (step, step_peak, step_lost), (first, first_peak, first_lost), (last, last_peak, last_lost) = (
            _exponentiate(table.reshape(1, 1, -1)) for table in (transitions, start, end)
        )
        self.step = step.reshape(transitions.shape)
        self.marginals = np.zeros_like(scores if with_backward else scores[:, :0])
        self.log_total, self.alpha = kernels.scaled_sum(
            self.after, self.step, first[0, 0], last[0, 0], self.mask, self.contexts, self.marginals
        )
        lengths = self.mask.sum(axis=1)
        shifts = (peaks * self.mask).sum(axis=1) + (lengths - 1) * step_peak.item()
        self.log_total += np.where(lengths > 0, shifts + first_peak.item() + last_peak.item(), 0)

        extreme = np.isnan(self.log_total) | lost | step_lost | first_lost | last_lost
        self.exact_counts = {}
        for row in np.flatnonzero(extreme & (lengths > 0)):
            tables = (table.astype(np.float64) for table in (scores[row], transitions, start, end))
            self.log_total[row], self.alpha[row], marginals, self.exact_counts[row] = kernels.log_domain_sum(
                *tables, np.flatnonzero(self.mask[row]), self.contexts[row]
            )
            if with_backward:
                self.marginals[row], self.after[row] = marginals, 0

    def transition_counts(self, weights: np.ndarray) -> np.ndarray:
        """Expected counts (contexts, from, to), summed over the batch with a weight a chain."""
        before, after = torch.from_numpy(self.alpha)[:, :-1].mT, torch.from_numpy(self.after)[:, 1:]
        counts = self.step.copy()
        for context in range(len(counts)):
            own = after if len(counts) == 1 else after * torch.from_numpy(self.contexts[:, 1:, None] == context)
            counts[context] *= np.einsum("b,bij->ij", weights, (before @ own).numpy())
        for row, exact in self.exact_counts.items():
            counts += weights[row] * exact
        return counts


def _arrays(potentials: Potentials) -> list[np.ndarray]:
    return [tensor.detach().contiguous().numpy() for tensor in potentials]


def _exponentiate(scores: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    values, peaks, lost = kernels.below_peaks(scores)
    torch.from_numpy(values).exp_()
    return values, peaks, lost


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
        weighted = sums.marginals * weights[:, None, None].astype(sums.marginals.dtype)
        rows = np.arange(len(weights))
        first = weighted[rows, sums.mask.argmax(axis=1)].sum(axis=0)
        last = weighted[rows, -1 - sums.mask[:, ::-1].argmax(axis=1)].sum(axis=0)
        gradients = (weighted, sums.transition_counts(weights), first, last)
        return (*(torch.from_numpy(gradient).to(context.dtype) for gradient in gradients), None, None)


def log_partition(potentials: Potentials) -> Tensor:
    """In float64, since a loss is a small difference of two large sums."""
    return _LogPartition.apply(*potentials)


def marginals(potentials: Potentials) -> Tensor:
    return torch.from_numpy(_Sums(potentials, with_backward=True).marginals)


def filtered(potentials: Potentials) -> Tensor:
    open_ended = potentials._replace(end=torch.zeros_like(potentials.end))
    return (
        torch.from_numpy(_Sums(open_ended, with_backward=False).alpha).to(potentials.scores.dtype)
        * potentials.mask[..., None]
    )


def viterbi(potentials: Potentials) -> Tensor:
    paths = np.full(potentials.mask.shape, UNLABELLED, dtype=np.int64)
    kernels.viterbi(*_arrays(potentials), paths)
    return torch.from_numpy(paths)
