"""The functions of `host`, each as one launch of a Triton kernel. None waits for the device."""

from typing import Any

import numpy as np
import torch
import triton
from torch import Tensor

from prosact.chain import UNLABELLED
from prosact.chain.fused.sums import loss_kernel, posteriors_kernel, weighing_kernel
from prosact.chain.fused.viterbi import viterbi_kernel
from prosact.chain.host import check_range
from prosact.chain.potentials import Inputs, LossAndGradient, empty_loss_and_gradient

# Triton's own functions count too: they are fixed as one or the other when it is first imported.
IS_INTERPRETED = not any(
    isinstance(function, triton.JITFunction) for function in (loss_kernel, triton.language.max)
)

_WEIGHING_BLOCK = 1024
_BYTES_OF_MATRIX_A_WARP = 4096  # so a thread holds 32 registers of it
# Unless it is given this number, the assembler spills in order to fit more programs on a processor.
_REGISTERS_A_THREAD = 255
_MOST_WARPS = 8  # With more, a thread could not have so many registers.


def loss(inputs: Inputs, labels: Tensor) -> Tensor:
    """As `host.loss`."""
    losses = inputs.start.new_empty(len(labels))
    _launch_loss(inputs, labels, LossAndGradient(losses, losses, losses), with_gradient=False)
    return losses


def loss_and_gradient(inputs: Inputs, labels: Tensor) -> LossAndGradient:
    """As `host.loss_and_gradient`."""
    results = empty_loss_and_gradient(inputs)
    _launch_loss(inputs, labels, results, with_gradient=True)
    return results


def weigh_gradient(
    by_score: Tensor, by_table: Tensor, weights: Tensor, dtype: torch.dtype
) -> tuple[Tensor, Tensor]:
    """As `host.weigh_gradient`."""
    score_gradient = by_score.new_empty(by_score.shape, dtype=dtype)
    table_gradient = by_table.new_empty(by_table.shape[1:])
    sizes = (by_score.shape[1:].numel(), table_gradient.numel())
    grid = (len(by_score) + 1, triton.cdiv(max(sizes), _WEIGHING_BLOCK))
    arguments = (by_score.contiguous(), by_table.contiguous(), weights, weights.stride(0), *sizes)
    _launch(
        weighing_kernel, grid, *arguments, score_gradient, table_gradient, BLOCK=_WEIGHING_BLOCK
    )
    return score_gradient, table_gradient


def posteriors(inputs: Inputs, smooth: bool) -> Tensor:
    """As `host.posteriors`."""
    results = inputs.start.new_empty(inputs.scores.shape)
    _launch_on_chains(posteriors_kernel, inputs, smooth, _empty_vectors(inputs), results)
    return results


def best_path(inputs: Inputs) -> Tensor:
    """As `host.best_path`."""
    back_pointers = inputs.scores.new_empty(inputs.scores.shape, dtype=torch.int16)
    paths = inputs.scores.new_empty(inputs.scores.shape[:2], dtype=torch.long)
    _launch_on_chains(viterbi_kernel, inputs, back_pointers, paths)
    return paths


def _launch_loss(
    inputs: Inputs, labels: Tensor, results: LossAndGradient, with_gradient: bool
) -> None:
    has_labels = labels.dim() == 2
    if has_labels and labels.is_cpu:
        given = _unmasked(labels, inputs)
        check_range("labels", given[given != UNLABELLED], len(inputs.start))
    _launch_on_chains(
        loss_kernel,
        inputs,
        _contiguous(labels if has_labels else None, torch.long, inputs),
        _contiguous(None if has_labels else labels, torch.bool, inputs),
        has_labels,
        with_gradient,
        _empty_vectors(inputs),
        *results,
    )


def _unmasked(indices: Tensor, inputs: Inputs) -> np.ndarray:
    """Reads indices for a check. That is for the CPU alone: on a GPU it would be a wait."""
    return indices.numpy() if inputs.mask is None else indices.numpy()[inputs.mask.numpy()]


def _empty_vectors(inputs: Inputs) -> Tensor:
    batch, length, num_labels = inputs.scores.shape
    return inputs.start.new_empty(batch, length, 2, num_labels)


def _contiguous(tensor: Tensor | None, dtype: torch.dtype, inputs: Inputs) -> Tensor:
    """An absent tensor gets a stand-in that is never read, since None would need its own binary."""
    return inputs.scores.new_empty(1, dtype=dtype) if tensor is None else tensor.contiguous()


def _launch_on_chains(kernel: Any, inputs: Inputs, *arguments: Any) -> None:
    """Starts a program for each chain. The kernel takes a `reading.Chain`, then `arguments`."""
    scores, transitions, start, end, allowed, mask, contexts = inputs
    if contexts is not None and contexts.is_cpu:
        check_range("contexts", _unmasked(contexts, inputs), len(transitions))
    batch, length, num_labels = scores.shape
    block = max(triton.next_power_of_2(num_labels), 2)
    num_warps = block * block * start.element_size() // _BYTES_OF_MATRIX_A_WARP
    _launch(
        kernel,
        (batch,),
        *(tensor.contiguous() for tensor in (scores, transitions, start, end, allowed)),
        _contiguous(mask, torch.bool, inputs),
        _contiguous(contexts, torch.long, inputs),
        mask is not None,
        contexts is not None,
        length,
        len(transitions),
        *arguments,
        K=num_labels,
        BLOCK=block,
        num_warps=min(max(num_warps, 1), _MOST_WARPS),
        maxnreg=_REGISTERS_A_THREAD,
    )


@np.errstate(all="ignore")  # The interpreter computes in NumPy, which warns of log(0).
def _launch(kernel: Any, grid: tuple[int, ...], *arguments: Any, **options: int) -> None:
    devices = {argument.device for argument in arguments if isinstance(argument, Tensor)}
    if len(devices) > 1:
        names = " and ".join(sorted(map(str, devices)))
        raise ValueError(f"the chain and its inputs must be on one device, not on {names}")
    with torch.cuda.device_of(arguments[0]):
        kernel[grid](*arguments, **options)
