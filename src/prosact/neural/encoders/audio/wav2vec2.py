"""`prosody=wav2vec2`: the states of a pretrained Hugging Face speech encoder."""

import hashlib
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from prosact.audio.resampling import chunks_at_rate, samples_at_rate
from prosact.base.cache import cached_arrays, code_digest, content_digest
from prosact.base.settings import Count, Fraction
from prosact.base.spans import Spans
from prosact.conversation import AudioSource
from prosact.errors import ProsactError
from prosact.neural import hugging_face
from prosact.neural.encoder import Columns
from prosact.neural.encoders.audio.base import AudioEncoder, Stretches, stretches_by_source
from prosact.neural.encoders.audio.waveform_batches import SAMPLE_RATE, pool_pieces, states_of_piece
from prosact.neural.encoders.support import pretrained
from prosact.tasks.base import Positions

# A frozen model reads the recording in chunks, each with a margin of context on both sides.
_CHUNK_SECONDS = 14
_MARGIN_SECONDS = 1
_FINAL_SECONDS = 0.2  # the end of a position, which is also pooled on its own
_MOST_TUNED_SECONDS = 4.0  # a fine-tuned model hears only the end of a longer position


@dataclass(frozen=True)
class Wav2Vec2Settings:
    """The settings of `prosody=wav2vec2`.

    Attributes:
        model: The name of a Hugging Face model that takes a waveform, such as wav2vec 2.0, HuBERT
            or WavLM, or its folder. It is downloaded on first use.
        layers: How many of its transformer layers to keep, from the first.
        frozen: Whether the pretrained weights stay as they are. If they do, each recording is read
            once, and the result is cached.
        width: The size of the vector that it gives each position.
        dropout: The dropout rate on the pooled states.
        architecture: Learned from the pretrained model: its Hugging Face config.
    """

    model: str
    layers: Count
    frozen: bool
    width: Count
    dropout: Fraction
    architecture: dict[str, Any] = field(default_factory=dict)


class Wav2Vec2Encoder(pretrained.PretrainedEncoder, AudioEncoder):
    """Averages a speech model's states over each position, and over the position's final moment."""

    settings_type = Wav2Vec2Settings
    adjustable_settings = ("dropout", "frozen")
    group = "prosody"

    def __init__(self, settings: Wav2Vec2Settings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.width = settings.width
        self.hidden_size = self.model.config.hidden_size
        self.frame_rate = SAMPLE_RATE / float(np.prod(settings.architecture["conv_stride"]))
        self.output = nn.Sequential(
            nn.LayerNorm(2 * self.hidden_size),
            nn.Dropout(settings.dropout),
            nn.Linear(2 * self.hidden_size, self.width),
            nn.Tanh(),
        )

    @classmethod
    def fit(
        cls, settings: Wav2Vec2Settings, train: Sequence[Positions], text: str, per_word: bool
    ) -> Wav2Vec2Settings:
        """Fetches the model's architecture, so that it is stored with the weights."""
        with hugging_face.fetching("prosody.model", settings.model):
            architecture = hugging_face.architecture_of(
                settings.model, apply_spec_augment=False, layerdrop=0.0
            )
        if "conv_stride" not in architecture:
            raise ProsactError(
                f"prosody.model={settings.model} takes no waveform. Try wav2vec2, HuBERT or WavLM."
            )
        architecture["num_hidden_layers"] = min(settings.layers, architecture["num_hidden_layers"])
        name = hugging_face.public_name(settings.model)
        return replace(settings, model=name, architecture=architecture)

    def prepare(self, positions: Positions) -> Columns:
        """The `pooled` states of a frozen model, or the `samples` for one that is fine-tuned.

        A frozen model runs here, on the device that the encoder is on.
        """
        if self.settings.frozen:
            return self._pooled_states(positions)
        return _waveforms(positions)

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        if self.settings.frozen:
            return self.output(inputs["pooled"].to(self.model.dtype))
        lengths = inputs["samples_host_lengths"].numpy()
        num_final_frames = round(_FINAL_SECONDS * self.frame_rate)
        return self.output(pool_pieces(self.model, inputs["samples"], lengths, num_final_frames))

    def _pooled_states(self, positions: Positions) -> Columns:
        pooled = np.zeros((len(positions), 2 * self.hidden_size), dtype=np.float16)
        present = np.zeros(len(positions), dtype=bool)
        for stretches in stretches_by_source(positions):
            compute = partial(self._pool_recording, stretches)
            cached = cached_arrays("wav2vec2", self._cache_key(stretches), compute)
            pooled[stretches.rows] = cached["pooled"]
            present[stretches.rows] = cached["present"]
        return {"pooled": pooled, "present": present}

    def _cache_key(self, stretches: Stretches) -> list[Any]:
        times = np.array([stretches.start, stretches.end])
        return [
            content_digest(stretches.source.path),
            stretches.source.channel,
            hashlib.sha256(times.tobytes()).hexdigest(),
            self.weights_digest,
            code_digest("audio", "neural/encoders/audio"),
        ]

    def _pool_recording(self, stretches: Stretches) -> dict[str, np.ndarray]:
        """Adds up each chunk's share of every stretch, so that one chunk of states is in memory."""
        # The first axis of these arrays has the whole stretch and then its final moment.
        final_start = np.maximum(stretches.start, stretches.end - _FINAL_SECONDS)
        first_frames = np.floor(np.array([stretches.start, final_start]) * self.frame_rate)
        stop_frames = np.maximum(np.ceil(stretches.end * self.frame_rate), first_frames + 1)
        sums = np.zeros((*first_frames.shape, self.hidden_size), dtype=np.float32)
        counts = np.zeros(first_frames.shape)

        for offset, states in self._states_by_chunk(stretches.source):
            running_sums = np.pad(states.cumsum(axis=0), ((1, 0), (0, 0)))
            first = (first_frames - offset).clip(0, len(states)).astype(int)
            stop = (stop_frames - offset).clip(0, len(states)).astype(int)
            overlaps = stop > first
            sums[overlaps] += running_sums[stop[overlaps]] - running_sums[first[overlaps]]
            counts += stop - first

        whole, final = sums / counts.clip(1)[..., None]
        return {"pooled": np.hstack([whole, final]).astype(np.float16), "present": counts[0] > 0}

    @torch.no_grad()
    def _states_by_chunk(self, source: AudioSource) -> Iterator[tuple[int, np.ndarray]]:
        """The number of each chunk's first frame, and its states without those of the margins."""
        chunks = chunks_at_rate(source, SAMPLE_RATE, _CHUNK_SECONDS, _MARGIN_SECONDS)
        for number, (samples, start_second, stop_second) in enumerate(chunks):
            states = states_of_piece(self.model, torch.from_numpy(samples).to(self.model.device))
            first = round(start_second * self.frame_rate)
            stop = None if stop_second is None else round(stop_second * self.frame_rate)
            offset = round(number * _CHUNK_SECONDS * self.frame_rate)
            yield offset, states[first:stop].cpu().float().numpy()


def _waveforms(positions: Positions) -> Columns:
    no_audio = np.zeros(0, dtype=np.float16)
    pieces = [no_audio for _ in range(len(positions))]
    for stretches in stretches_by_source(positions):
        audio = np.concatenate(list(samples_at_rate(stretches.source, SAMPLE_RATE)))
        starts = np.maximum(stretches.start, stretches.end - _MOST_TUNED_SECONDS).clip(0)
        ends = stretches.end.clip(0)
        for row, start, end in zip(stretches.rows, starts, ends, strict=True):
            piece = audio[round(start * SAMPLE_RATE) : round(end * SAMPLE_RATE)]
            pieces[row] = piece.astype(np.float16)
    lengths = [len(piece) for piece in pieces]
    samples = Spans.with_lengths(np.concatenate([no_audio, *pieces]), lengths)
    return {"samples": samples, "present": samples.lengths > 0}


Encoder = Wav2Vec2Encoder
