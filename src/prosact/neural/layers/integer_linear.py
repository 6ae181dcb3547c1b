"""A linear layer that can predict in 8-bit integers, which an x86 processor does twice as fast.

Each token has a scale of its own, so its result does not depend on the rest of the batch.
"""

from functools import cache
from typing import Any

import torch
from torch import Tensor, nn

# Without VNNI, a processor adds pairs of products in 16 bits, which larger weights would overflow.
_LARGEST_WEIGHT = 63
_LARGEST_INPUT = 127
_INPUT_ZERO = 128  # inputs are unsigned
_SMALLEST_PEAK = 1e-12  # of a row of zeros


class IntegerMatrix:
    """A matrix of shape (outputs, inputs), rounded and laid out for oneDNN."""

    def __init__(self, weight: Tensor) -> None:
        scales = _row_scales(weight, _LARGEST_WEIGHT)
        integers = (weight / scales).round().to(torch.int8)
        self._packed = torch.ops.onednn.qlinear_prepack(integers, None)
        self._scales = scales.flatten()
        self._zero_points = torch.zeros(len(weight), dtype=torch.int64)

    def linear(self, inputs: Tensor, bias: Tensor) -> Tensor:
        """Nearly `inputs @ weight.T + bias`, for float32 inputs of shape (tokens, inputs)."""
        scales = _row_scales(inputs, _LARGEST_INPUT)
        offset = inputs.new_tensor(_INPUT_ZERO + 0.5)  # with the half, the cast rounds
        integers = torch.addcmul(offset, inputs, 1 / scales).to(torch.uint8)
        left = (integers, 1.0, _INPUT_ZERO)
        right = (self._packed, self._scales, self._zero_points)
        as_plain_floats: tuple[Any, ...] = (None, 1.0, 0, torch.float32, "none", [], "")
        products = torch.ops.onednn.qlinear_pointwise(*left, *right, *as_plain_floats)
        return torch.addcmul(bias, products, scales, out=products)


class IntegerLinear(nn.Linear):
    """An `nn.Linear` that multiplies integers on the CPU, once `predict_in_integers` says so."""

    in_integers = False
    _matrix: IntegerMatrix | None = None

    def forward(self, inputs: Tensor) -> Tensor:
        """The outputs, for inputs of shape (tokens, width)."""
        if not (self.in_integers and inputs.is_cpu) or torch.is_grad_enabled():
            return super().forward(inputs)
        if self._matrix is None:
            self._matrix = IntegerMatrix(self.weight)
        return self._matrix.linear(inputs.float(), self.bias)

    def __getstate__(self) -> dict[str, Any]:
        # oneDNN's tensors can be neither copied nor pickled.
        return {**super().__getstate__(), "_matrix": None}


def predict_in_integers(network: nn.Module) -> None:
    """Turns integers on where they are fast. The network's weights must not change after this."""
    for module in network.modules():
        if isinstance(module, IntegerLinear):
            module.in_integers = has_fast_integers()


@cache
def has_fast_integers() -> bool:
    """Whether the processor suits oneDNN's kernels, and this build of torch has them."""
    if torch.backends.cpu.get_cpu_capability() not in ("AVX2", "AVX512"):
        return False
    # torch does not promise to keep these operators, so they are tried before they are trusted.
    ones = torch.ones(4, 16, dtype=torch.float32, device="cpu")
    try:
        sums = IntegerMatrix(ones).linear(ones, ones[:, 0])
    except (AttributeError, RuntimeError):
        return False
    return torch.allclose(sums, torch.full_like(sums, 17))


def _row_scales(matrix: Tensor, largest_integer: int) -> Tensor:
    return matrix.abs().amax(dim=1, keepdim=True).clamp(min=_SMALLEST_PEAK) / largest_integer
