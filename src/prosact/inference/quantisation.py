"""`model.storage=int8`: stores large matrices in a quarter of the space.

Each row has its own scale. Loading gives float32 again, which any device can use.
"""

from collections.abc import Mapping

import torch
from torch import Tensor

_SCALES = ".row_scales"  # after the name of a matrix
_FEWEST_ELEMENTS = 100_000  # a smaller matrix would save little
_LARGEST_INTEGER = 127


def quantised(weights: Mapping[str, Tensor]) -> dict[str, Tensor]:
    """The weights, with each large matrix as 8-bit integers and a scale for each row."""
    stored = dict(weights)
    for name, matrix in weights.items():
        if matrix.is_floating_point() and matrix.dim() == 2 and matrix.numel() >= _FEWEST_ELEMENTS:
            peaks = matrix.abs().amax(dim=1, keepdim=True)
            scales = (peaks / _LARGEST_INTEGER).clamp(min=torch.finfo(matrix.dtype).tiny)
            stored[name] = (matrix / scales).round().to(torch.int8)
            stored[name + _SCALES] = scales
    return stored


def dequantised(stored: Mapping[str, Tensor]) -> dict[str, Tensor]:
    """Undoes `quantised`, but for the rounding. Other weights come back as they are."""
    weights = {}
    for name, tensor in stored.items():
        if name + _SCALES in stored:
            weights[name] = tensor.float().mul_(stored[name + _SCALES])
        elif not name.endswith(_SCALES):
            weights[name] = tensor
    return weights
