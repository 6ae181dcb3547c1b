"""The two small networks of the learned tracker, run with NumPy and numba.

`scripts/pitch_training.py` trains them, and docs/prosody.md credits their data.
"""

from collections.abc import Mapping
from functools import cache
from pathlib import Path

import numpy as np
from numba import njit
from safetensors.numpy import load_file

from prosact.prosody.trackers.spectra import zero_padded

Weights = Mapping[str, np.ndarray]

WEIGHTS_FILE = Path(__file__).with_name("learned.safetensors")

PITCH_TAPS = (-4, -2, -1, 0, 1, 2, 4)  # the 20 ms steps at which the pitch network looks
VOICING_DILATIONS = (1, 2, 4, 8, 16, 1)  # in frames
BLOCK_FRAMES = 10
NEARBY_BLOCKS = 15  # to each side


@cache
def shipped_weights() -> Weights:
    """The weights of both networks, with each matrix as (inputs, outputs)."""
    return {name: array.astype(np.float32) for name, array in load_file(WEIGHTS_FILE).items()}


def pitch_logits(whitened: np.ndarray, weights: Weights) -> np.ndarray:
    """For each 20 ms step, a logit for each pitch bin and then a first guess at voicing."""
    hidden = _layer(whitened, weights, "pitch.input", relu=True)
    summary = _layer(hidden, weights, "pitch.summary")
    context = _layer(_pitch_context(summary), weights, "pitch.context", relu=True)
    return _layer(hidden, weights, "pitch.direct") + _layer(context, weights, "pitch.output")


def voicing_logits(evidence: np.ndarray, weights: Weights) -> np.ndarray:
    """The log odds that each frame is voiced, from residual dilated convolutions."""
    hidden = _layer(evidence, weights, "voicing.input", relu=True)
    width = hidden.shape[1]
    for layer, dilation in enumerate(VOICING_DILATIONS):
        by_tap = hidden @ weights[f"voicing.layers.{layer}.weight"].reshape(3, width, width)
        _add_convolution(hidden, by_tap, weights[f"voicing.layers.{layer}.bias"], dilation)
        if layer == 1:
            # A mean over three seconds tells the later layers how noisy or reverberant it is.
            nearby = _nearby_means(block_means(hidden))
            surroundings = _layer(nearby, weights, "voicing.surroundings")
            hidden += surroundings.repeat(BLOCK_FRAMES, axis=0)[: len(hidden)]
    return _layer(hidden, weights, "voicing.output")[:, 0]


@njit(cache=True, nogil=True, fastmath=True)
def block_means(values: np.ndarray) -> np.ndarray:
    """The mean of each block of `BLOCK_FRAMES` rows. The last row fills out the last block."""
    num_rows, width = values.shape
    means = np.zeros((-(-num_rows // BLOCK_FRAMES), width), dtype=np.float32)
    for place in range(len(means) * BLOCK_FRAMES):
        row = values[min(place, num_rows - 1)]
        mean = means[place // BLOCK_FRAMES]
        for column in range(width):
            mean[column] += row[column] * np.float32(1 / BLOCK_FRAMES)
    return means


@njit(cache=True, nogil=True, fastmath=True)
def _nearby_means(blocks: np.ndarray) -> np.ndarray:
    means = np.zeros_like(blocks)
    for block in range(len(blocks)):
        nearby = blocks[max(block - NEARBY_BLOCKS, 0) : block + NEARBY_BLOCKS + 1]
        share = np.float32(1 / len(nearby))
        for row in range(len(nearby)):
            for column in range(blocks.shape[1]):
                means[block, column] += share * nearby[row, column]
    return means


def _pitch_context(summary: np.ndarray) -> np.ndarray:
    """The rows at each offset in `PITCH_TAPS`, side by side, with zeros beyond the ends."""
    reach = PITCH_TAPS[-1]
    padded = zero_padded(summary, reach, reach)
    return np.concatenate([padded[reach + tap :][: len(summary)] for tap in PITCH_TAPS], axis=1)


def _layer(inputs: np.ndarray, weights: Weights, name: str, relu: bool = False) -> np.ndarray:
    outputs = inputs @ weights[f"{name}.weight"]
    _add_bias(outputs, weights[f"{name}.bias"], 0.0 if relu else -np.inf)
    return outputs


@njit(cache=True, nogil=True)
def _add_bias(outputs: np.ndarray, bias: np.ndarray, floor: float) -> None:
    """Works in place. On such short rows, NumPy would take as long as the matrix product."""
    lowest = np.float32(floor)
    for row in range(len(outputs)):
        for column in range(len(bias)):
            value = outputs[row, column] + bias[column]
            outputs[row, column] = value if value > lowest else lowest


@njit(cache=True, nogil=True, fastmath=True)
def _add_convolution(
    hidden: np.ndarray, by_tap: np.ndarray, bias: np.ndarray, dilation: int
) -> None:
    """Adds the ReLU of a three-tap convolution to `hidden`, given each tap's matrix product."""
    num_frames, width = hidden.shape
    beyond_ends = np.zeros(width, dtype=np.float32)
    for frame in range(num_frames):
        before = by_tap[0, frame - dilation] if frame >= dilation else beyond_ends
        here = by_tap[1, frame]
        after = by_tap[2, frame + dilation] if frame + dilation < num_frames else beyond_ends
        for column in range(width):
            total = before[column] + here[column] + after[column] + bias[column]
            hidden[frame, column] += max(total, np.float32(0))
