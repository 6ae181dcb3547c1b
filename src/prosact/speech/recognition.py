"""What a speech recogniser provides, and one for models that are not Whisper."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Protocol

import numpy as np
import torch

from prosact.errors import ProsactError
from prosact.neural.hugging_face import fetching


@dataclass(frozen=True)
class Recognised:
    """The words in one window of audio.

    Attributes:
        texts: Each word, with its punctuation.
        times: Each word's start and end in seconds, of shape (words, 2).
        language: A code such as "en", or None if the recogniser cannot tell.
    """

    texts: list[str]
    times: np.ndarray
    language: str | None


class Recogniser(Protocol):
    """Turns up to 30 seconds of audio at 16 kHz into words."""

    def hypotheses(
        self, samples: np.ndarray, context: str, language: str | None
    ) -> Iterator[Recognised]:
        """Yields one reading or more, the preferred first. Each is decoded only when it is wanted.

        `context` is what was said just before. A `language` of None is to be detected.
        """


class CTCRecogniser:
    """Any CTC model of the transformers library, such as wav2vec2. It uses no context."""

    def __init__(self, folder: Path, device: torch.device) -> None:
        from transformers import pipeline

        with fetching("--whisper", str(folder)):
            self._pipeline = pipeline("automatic-speech-recognition", str(folder), device=device)
        if not self._pipeline.type.startswith("ctc"):
            raise ProsactError(f"--whisper={folder} gives no word times. Give a Whisper model.")

    def hypotheses(
        self, samples: np.ndarray, context: str, language: str | None
    ) -> Iterator[Recognised]:
        """See `Recogniser`."""
        words = self._pipeline(samples, return_timestamps="word")["chunks"]
        times = np.array([word["timestamp"] for word in words]).reshape(-1, 2)
        yield Recognised([word["text"] for word in words], times, language)
