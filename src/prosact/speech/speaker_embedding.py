"""Speaker embeddings from the GE2E encoder (Wan et al. 2018) that Resemblyzer publishes."""

from collections.abc import Iterable
from importlib.util import find_spec
from itertools import islice
from pathlib import Path
from typing import Protocol

import numpy as np
import torch
from torch import Tensor, nn

from prosact.errors import ProsactError
from prosact.speech.voice_activity import RATE

TRAINED_SECONDS = 1.6  # the length of the clips that the encoder was trained on

_NUM_BANDS = 40
_WIDTH = 256
_FFT_SAMPLES = 400
_HOP_SAMPLES = 160
_NUM_FRAMES = 160
_LEVEL = 10 ** (-30 / 20)  # Resemblyzer brings speech to -30 dB of full scale
_BATCH_SIZE = 64


class SpeakerEncoder(Protocol):
    """Turns clips of speech into vectors that are close if one person speaks in them."""

    def embed(self, clips: Iterable[np.ndarray]) -> np.ndarray:
        """Embeds clips of up to `TRAINED_SECONDS` at `RATE` as unit vectors, a row each."""


class SpeechExtraMissingError(ProsactError):
    """The package that holds the speaker encoder's weights is not installed."""


def weights_path() -> Path:
    """Returns the file of weights inside the Resemblyzer package.

    Raises:
        SpeechExtraMissingError: The package is not installed.
    """
    # It is not imported, since its import fails beside a recent setuptools.
    package = find_spec("resemblyzer")
    if package is None or package.origin is None:
        raise SpeechExtraMissingError(
            "Telling speakers apart by voice needs --speaker-model, or prosact[speech]. "
            'In prosact\'s folder, run: pip install ".[speech]"'
        )
    return Path(package.origin).with_name("pretrained.pt")


class GE2EEncoder(nn.Module):
    """Three LSTM layers over mel bands, whose last state is projected onto the unit sphere."""

    mel_filters: Tensor
    fft_window: Tensor

    def __init__(self, weights: Path) -> None:
        from faster_whisper.feature_extractor import FeatureExtractor

        super().__init__()
        with torch.random.fork_rng(devices=[]):
            self.lstm = nn.LSTM(_NUM_BANDS, _WIDTH, num_layers=3, batch_first=True)
            self.linear = nn.Linear(_WIDTH, _WIDTH)
        published = torch.load(weights, map_location="cpu", weights_only=True)["model_state"]
        self.load_state_dict({name: published[name] for name in self.state_dict()})
        filters = FeatureExtractor.get_mel_filters(RATE, _FFT_SAMPLES, _NUM_BANDS)
        self.register_buffer("mel_filters", torch.tensor(filters, dtype=torch.float32))
        self.register_buffer("fft_window", torch.hann_window(_FFT_SAMPLES))

    def forward(self, clips: Tensor) -> Tensor:
        """Maps samples of shape (clips, samples) to embeddings of shape (clips, 256)."""
        spectra = torch.stft(
            clips, _FFT_SAMPLES, _HOP_SAMPLES, window=self.fft_window, return_complex=True
        )
        bands = self.mel_filters @ (spectra.real**2 + spectra.imag**2)
        _, (last_states, _) = self.lstm(bands.transpose(1, 2)[:, :_NUM_FRAMES])
        return nn.functional.normalize(self.linear(last_states[-1]).relu(), dim=1)

    @torch.no_grad()
    def embed(self, clips: Iterable[np.ndarray]) -> np.ndarray:
        """See `SpeakerEncoder`."""
        prepared = map(_as_in_training, clips)
        embeddings: list[np.ndarray] = []
        while True:
            batch = list(islice(prepared, _BATCH_SIZE))
            if not batch:
                return np.concatenate(embeddings)
            samples = torch.from_numpy(np.stack(batch)).to(self.mel_filters.device)
            embeddings.append(self(samples).cpu().numpy())


def _as_in_training(clip: np.ndarray) -> np.ndarray:
    """The clip at the encoder's usual level, and repeated up to its usual length."""
    repeated = np.resize(clip, _NUM_FRAMES * _HOP_SAMPLES)
    level = np.sqrt(np.mean(repeated**2))
    return (repeated * _LEVEL / max(level, 1e-6)).astype(np.float32)
