"""Runs a speech encoder of wav2vec 2.0's kind over many pieces of audio at once.

A piece's states must not depend on the others in its batch. An attention mask is not enough for
that, because the first convolution of the base models is normalised over all of its input, padding
included. So that normalisation is computed here over each piece's own length.
"""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from prosact.neural.devices import copy_to_device
from prosact.neural.layers.padding import gather_rows, padding_index

SAMPLE_RATE = 16000

_LEAST_SAMPLES = SAMPLE_RATE // 10  # a shorter piece is filled up with silence
_SAMPLES_PER_PASS = 40 * SAMPLE_RATE  # with the padding; it bounds the memory of a pass
_LEAST_FILL = 0.75  # of a pass's longest piece; it bounds the time that is spent on padding
_WAVEFORM_EPSILON = 1e-7  # as in Hugging Face's feature extractor
# The architectures in which padding reaches no other state, as the tests show.
_MASKABLE_MODEL_TYPES = ("wav2vec2", "hubert", "wavlm")


def states_of_piece(model: Any, samples: Tensor) -> Tensor:
    """The model's final states for one piece of audio, of shape (frames, hidden)."""
    silence = max(_LEAST_SAMPLES - len(samples), 0)
    samples = nn.functional.pad(samples.float(), (0, silence))
    samples = nn.functional.layer_norm(samples, samples.shape, eps=_WAVEFORM_EPSILON)
    return model(samples[None].to(model.dtype)).last_hidden_state[0]


def pool_pieces(model: Any, samples: Tensor, lengths: np.ndarray, num_final_frames: int) -> Tensor:
    """The mean of `states_of_piece` over each piece, and over its last frames.

    Args:
        model: The Hugging Face model.
        samples: The pieces, laid end to end on the model's device.
        lengths: The number of samples in each piece, which may be 0.
        num_final_frames: How many frames count as a piece's last.

    Returns:
        The two means side by side, of shape (pieces, 2 * hidden).
    """
    filled_lengths = np.maximum(lengths, _LEAST_SAMPLES)
    groups = _passes(filled_lengths, _LEAST_FILL if _is_maskable(model.config) else 1.0)
    order = np.concatenate(groups)
    starts = np.cumsum(lengths) - lengths
    extents, original_order = copy_to_device(
        [np.stack([starts[order], lengths[order]]), np.argsort(order)], samples.device
    )
    # Padding repeats sample 0, so there must be one, even if every piece is empty.
    samples = nn.functional.pad(samples, (0, 1))

    pooled = []
    extents_by_group = extents.split([len(group) for group in groups], dim=1)
    for group, (group_starts, group_lengths) in zip(groups, extents_by_group, strict=True):
        longest = int(filled_lengths[group].max())
        index, is_sample = padding_index(group_lengths, longest, group_starts)
        waveforms = gather_rows(samples, index).float() * is_sample
        states, num_frames = _padded_states(model, waveforms, group_lengths.clamp(_LEAST_SAMPLES))
        whole = _mean_between(states, torch.zeros_like(num_frames), num_frames)
        final = _mean_between(states, num_frames - num_final_frames, num_frames)
        pooled.append(torch.cat([whole, final], dim=1))
    return torch.cat(pooled).index_select(0, original_order)


def _is_maskable(config: Any) -> bool:
    mixes_in_padding = any(
        getattr(config, option, False) for option in ("add_adapter", "conv_pos_batch_norm")
    )
    return config.model_type in _MASKABLE_MODEL_TYPES and not mixes_in_padding


def _passes(lengths: np.ndarray, least_fill: float) -> list[list[int]]:
    """Groups the pieces by number, longest first. With a `least_fill` of 1, none is padded."""
    longest_piece, *others = np.argsort(-lengths, kind="stable").tolist()
    groups = [[longest_piece]]
    for piece in others:
        longest = lengths[groups[-1][0]]
        is_full = (len(groups[-1]) + 1) * longest > _SAMPLES_PER_PASS
        if is_full or lengths[piece] < least_fill * longest:
            groups.append([])
        groups[-1].append(piece)
    return groups


def _padded_states(model: Any, waveforms: Tensor, lengths: Tensor) -> tuple[Tensor, Tensor]:
    """The states (pieces, frames, hidden) of padded waveforms, and the real frames of each."""
    is_real = _mask(lengths, waveforms.shape[1])
    waveforms = _standardise(waveforms, is_real, _WAVEFORM_EPSILON).to(model.dtype)
    if not _is_maskable(model.config):  # and so, not padded
        states = model(waveforms).last_hidden_state
        return states, torch.full_like(lengths, states.shape[1])

    frames_by_layer = []
    for kernel, stride in zip(model.config.conv_kernel, model.config.conv_stride, strict=True):
        lengths = (lengths - kernel) // stride + 1
        frames_by_layer.append(lengths)
    with _normalising_within(model.feature_extractor.conv_layers[0], frames_by_layer[0]):
        states = model(waveforms, attention_mask=is_real.long()).last_hidden_state
    return states, frames_by_layer[-1]


@contextmanager
def _normalising_within(conv_layer: nn.Module, num_frames: Tensor) -> Iterator[None]:
    """Makes the layer's group norm, which has a group for each channel, pass over the padding."""
    norm = getattr(conv_layer, "layer_norm", None)
    if not isinstance(norm, nn.GroupNorm):  # the large models normalise each frame on its own
        yield
        return

    def masked_norm(_: nn.Module, inputs: tuple[Tensor], unmasked_output: Tensor) -> Tensor:
        [features] = inputs  # (pieces, channels, frames)
        is_real = _mask(num_frames, features.shape[2])[:, None]
        standardised = _standardise(features, is_real, norm.eps)
        output = torch.addcmul(norm.bias[:, None], standardised, norm.weight[:, None])
        return output.to(unmasked_output.dtype)

    with norm.register_forward_hook(masked_norm):
        yield


def _mask(lengths: Tensor, width: int) -> Tensor:
    return torch.arange(width, device=lengths.device) < lengths[:, None]


def _standardise(values: Tensor, is_real: Tensor, epsilon: float) -> Tensor:
    """Gives the real values a mean of 0 and a variance of 1 along the last axis. Padding is 0."""
    values = values.to(torch.promote_types(values.dtype, torch.float32))
    counts = is_real.sum(dim=-1, keepdim=True)
    mean = (values * is_real).sum(dim=-1, keepdim=True) / counts
    centred = (values - mean) * is_real
    variance = centred.square().sum(dim=-1, keepdim=True) / counts
    return centred * (variance + epsilon).rsqrt()


def _mean_between(states: Tensor, first_frames: Tensor, stop_frames: Tensor) -> Tensor:
    """The mean of each piece's states over a range of frames, of shape (pieces, hidden)."""
    num_frames = states.shape[1]
    is_inside = _mask(stop_frames, num_frames) & ~_mask(first_frames, num_frames)
    return (states * is_inside[..., None]).sum(dim=1) / is_inside.sum(dim=1, keepdim=True)
