"""Choosing between the host's kernels and Triton's."""

import logging
from functools import cache
from types import ModuleType

import numpy as np
import torch
from torch import Tensor

from prosact.chain import BACKENDS, UNLABELLED, host
from prosact.chain.potentials import Inputs, precision_for
from prosact.errors import ProsactError, require_choice

log = logging.getLogger(__name__)

# Above these numbers of labels, a transition matrix and its counts are far too large for registers.
MOST_LABELS_IN_REGISTERS = {torch.float32: 128, torch.float64: 64}
_MOST_LABELS_IN_TRITON = 1024  # Triton's largest block has 2 ** 20 values.
_TOLERANCE = 1e-3


def choose(backend: str, device: torch.device, num_labels: int, dtype: torch.dtype) -> ModuleType:
    """Returns the module `host` or `fused.launches`, for scores of this kind.

    Raises:
        ProsactError: If `backend` is `"triton"`, and Triton cannot take them.
    """
    require_choice("backend", backend, BACKENDS)
    if backend == "triton" or (backend == "auto" and _auto_takes_triton(device, num_labels, dtype)):
        return _triton_for(device, num_labels)
    return host


@cache
def _triton_for(device: torch.device, num_labels: int) -> ModuleType:
    try:
        from prosact.chain.fused import launches
    except ImportError as error:
        raise ProsactError(
            f"backend=triton needs Triton, which comes with torch's CUDA build on Linux ({error}). "
            "Install that build, or use backend=auto."
        ) from error
    if not (_is_cuda(device) or (device.type == "cpu" and launches.IS_INTERPRETED)):
        raise ProsactError(
            f"backend=triton needs a CUDA device, and the scores are on {device}. Use "
            "backend=auto, or start Python with TRITON_INTERPRET=1 to try the kernels on the CPU."
        )
    if num_labels > _MOST_LABELS_IN_TRITON:
        raise ProsactError(
            f"backend=triton takes at most {_MOST_LABELS_IN_TRITON} labels, not {num_labels}. "
            "Use backend=auto."
        )
    return launches


def _is_cuda(device: torch.device) -> bool:
    return device.type == "cuda"


@cache
def _auto_takes_triton(device: torch.device, num_labels: int, dtype: torch.dtype) -> bool:
    """Whether Triton suits such scores, and its kernels agree with the host's on this device."""
    if not _is_cuda(device) or num_labels > MOST_LABELS_IN_REGISTERS[precision_for(dtype)]:
        return False
    expected = _results_of_trial(host, host.DEVICE, num_labels, dtype)
    try:
        found = _results_of_trial(_triton_for(device, num_labels), device, num_labels, dtype)
    except Exception as error:  # A compiler or a driver may raise anything.
        last_line = str(error).strip().rpartition("\n")[2]
        problem = f"do not run ({type(error).__name__}: {last_line})"
    else:
        differing = [name for name in expected if not _agree(found[name], expected[name])]
        if not differing:
            return True
        problem = f"disagree with the host's on the {differing[0]}"
    log.warning(
        "The chain's Triton kernels for %d labels on %s %s, so it uses the host's, which are "
        "slower. Set backend=host to skip this check.",
        num_labels,
        device,
        problem,
    )
    return False


def _agree(found: Tensor, expected: Tensor) -> bool:
    rounding = torch.finfo(expected.dtype).eps if expected.is_floating_point() else 0
    return torch.allclose(found, expected, rtol=_TOLERANCE + rounding, atol=_TOLERANCE)


def _results_of_trial(
    backend: ModuleType, device: torch.device, num_labels: int, dtype: torch.dtype
) -> dict[str, Tensor]:
    """Runs every kernel on a tiny problem, and returns the results on the host, by name."""
    on_host = _trial(num_labels, dtype)
    *tensors, labels, possible, weights = (tensor.to(device) for tensor in on_host)
    inputs = Inputs(*tensors)
    losses, *gradients = backend.loss_and_gradient(inputs, labels)
    score_gradient, table_gradient = backend.weigh_gradient(*gradients, weights, dtype)
    results = {
        "loss": losses,
        "gradient of the scores": score_gradient,
        "gradient of the transitions": table_gradient,
        "loss of partial labels": backend.loss(inputs._replace(contexts=None), possible),
        "marginals": backend.posteriors(inputs, True),
        "filter": backend.posteriors(inputs._replace(mask=None), False),
        "best path": backend.best_path(inputs),
    }
    return {name: result.cpu() for name, result in results.items()}


def _trial(num_labels: int, dtype: torch.dtype) -> list[Tensor]:
    """The tensors of `Inputs`, then labels, possible labels and weights, with every hard case."""
    random = np.random.default_rng(0)  # The user's own random numbers must stay as they are.
    mask = np.array([[1, 1, 1, 1, 1], [0, 1, 0, 1, 1], [0, 0, 0, 0, 0]], dtype=bool)
    scores = random.normal(size=(*mask.shape, num_labels))
    scores[1] *= 100
    transitions = random.normal(size=(2, num_labels, num_labels))
    start, end = random.normal(size=(2, num_labels))
    contexts = random.integers(2, size=mask.shape)

    # Only the labels before the last two meet anything forbidden, so the loss is finite.
    first_safe = max(num_labels - 2, 0)
    scores[0, 2, :first_safe:2] = -np.inf
    allowed = random.random((num_labels, num_labels)) < 0.8
    allowed[first_safe:, first_safe:] = True
    labels = random.integers(first_safe, num_labels, size=mask.shape)
    labels[0, 2:4] = UNLABELLED
    possible = random.random(scores.shape) < 0.5
    possible[..., -1] = True

    precision = precision_for(dtype)
    return [
        torch.from_numpy(scores).to(dtype),
        *(torch.from_numpy(table).to(precision) for table in (transitions, start, end)),
        *(torch.from_numpy(array) for array in (allowed, mask, contexts, labels, possible)),
        torch.from_numpy(random.random(len(mask))).to(precision),
    ]
