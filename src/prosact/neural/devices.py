"""Chooses a device, and copies arrays to it in as few steps as possible."""

from collections.abc import Sequence

import numpy as np
import torch
from torch import Tensor

from prosact.errors import ProsactError

# Bytes. A tensor that views part of a buffer must start at a multiple of its element size, and
# some device kernels ask for more.
_ALIGNMENT = 16


def resolve_device(name: str | torch.device) -> torch.device:
    """The device that the user named, once it is known to be there.

    Args:
        name: A name that torch knows, such as "cpu", "cuda", "cuda:1" or "mps". "auto" means this
            machine's accelerator if it has one, and otherwise the CPU.

    Raises:
        ProsactError: The name is not that of a device, or this machine has no such device.
    """
    if name == "auto":
        device = _accelerator() or torch.device("cpu")
        require_kernels(device)
        return device
    try:
        device = torch.device(name)
    except (RuntimeError, TypeError):
        raise ProsactError(f"{name!r} is not the name of a device. {_choices()}") from None
    if device.type == "cpu":
        return torch.device("cpu")
    if f"{device.type}:{device.index or 0}" not in _accelerator_names():
        raise ProsactError(
            f"The device {device} is not available to torch {torch.__version__} on this machine. "
            f"{_choices()}"
        )
    require_kernels(device)
    return device


def require_kernels(device: torch.device) -> None:
    """Checks that torch was built for a CUDA device. It lists a GPU that it cannot use, too.

    Raises:
        ProsactError: This build of torch has no kernels for that GPU.
    """
    if device.type != "cuda":
        return
    try:
        torch.ones(1, device=device).item()
    except RuntimeError as error:
        if "no kernel image" not in str(error):
            raise
        raise ProsactError(
            f"torch {torch.__version__} has no kernels for the {torch.cuda.get_device_name(device)}"
            ". Install a build that has, as pytorch.org shows: for a V100, the one for CUDA 12.6. "
            "Or use the CPU."
        ) from None


def _accelerator() -> torch.device | None:
    return torch.accelerator.current_accelerator(check_available=True)


def _accelerator_names() -> list[str]:
    accelerator = _accelerator()
    if accelerator is None:
        return []
    return [f"{accelerator.type}:{index}" for index in range(torch.accelerator.device_count())]


def _choices() -> str:
    return f"Choose from: {', '.join(['auto', 'cpu', *_accelerator_names()])}."


def copy_to_device(arrays: Sequence[np.ndarray | Tensor], device: torch.device) -> list[Tensor]:
    """The arrays, which are on the host, as tensors on `device`.

    Each copy to a GPU has a fixed cost, so the arrays travel together in one buffer.
    """
    tensors = [torch.as_tensor(array) for array in arrays]
    if device.type == "cpu":
        return tensors
    if device.type == "mps":  # which has no float64
        tensors = [item.float() if item.dtype == torch.float64 else item for item in tensors]
    return copy_in_one_buffer(tensors, device)


def copy_in_one_buffer(tensors: Sequence[Tensor], device: torch.device) -> list[Tensor]:
    """Copies host tensors of any types and shapes with one transfer. The results are views."""
    starts = []
    size = 0
    for tensor in tensors:
        starts.append(size)
        size += tensor.nbytes + -tensor.nbytes % _ALIGNMENT

    def views_of(buffer: Tensor) -> list[Tensor]:
        return [
            buffer[start : start + tensor.nbytes].view(tensor.dtype).view(tensor.shape)
            for start, tensor in zip(starts, tensors, strict=True)
        ]

    buffer = torch.empty(size, dtype=torch.uint8)
    for view, tensor in zip(views_of(buffer), tensors, strict=True):
        view.copy_(tensor)
    # CUDA has read the host's buffer when the call returns, so it need not wait for the GPU.
    return views_of(buffer.to(device, non_blocking=device.type == "cuda"))
