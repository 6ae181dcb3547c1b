"""`prosody=whisper`: what a frozen Whisper hears at each word."""

import hashlib
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Annotated, Any, Literal

import numpy as np
import torch
from pydantic import Field
from torch import Tensor, nn

from prosact.audio.sources import source_for
from prosact.base.cache import cached_arrays, code_digest, content_digest
from prosact.base.settings import Count, Fraction
from prosact.base.spans import Spans
from prosact.conversation import AudioSource
from prosact.conversation.text import spoken
from prosact.errors import ProsactError, require_choice
from prosact.neural import hugging_face
from prosact.neural.encoder import Columns
from prosact.neural.encoders.audio.base import AudioEncoder
from prosact.neural.encoders.audio.whisper_reading import (
    MARKS,
    NUM_LAYERS_KEPT,
    NUM_WINDOWS,
    TimedWords,
    WhisperReader,
)
from prosact.neural.encoders.support.pretrained import PretrainedEncoder
from prosact.tasks.base import Positions

WhisperInput = Literal["frames", "decoder", "marks"]

_ENGLISH_VOCABULARY = 51_864  # tokens; the multilingual models have more
_LOG_PROBABILITY_RANGE = 10  # a mark that is less likely than e to the minus this is just unlikely


@dataclass(frozen=True)
class WhisperSettings:
    """The settings of `prosody=whisper`.

    Attributes:
        model: The name of a Hugging Face Whisper model, or its folder. It is downloaded on first
            use. Its weights are not trained, and what it hears in each recording is cached.
        language: The language of the recordings, as a code such as `en`.
        inputs: What is taken from Whisper. `frames` is a learned mix of its encoder's layers, over
            the word and around its end. `decoder` is its decoder's state after the word. `marks`
            is the decoder's probability of a comma, a full stop or a question mark there.
        width: The size of the vector that it gives each position.
        dropout: The dropout rate on the states of Whisper's encoder and decoder.
        architecture: Learned from the pretrained model: its Hugging Face config.
        tokenizer: Learned from the pretrained model: its tokenizer, as JSON.
        prefix: Learned from the pretrained model: the tokens that ask it for a transcript.
    """

    model: str
    language: str
    inputs: Annotated[list[WhisperInput], Field(min_length=1)]
    width: Count
    dropout: Fraction
    architecture: dict[str, Any] = field(default_factory=dict)
    tokenizer: str = ""
    prefix: list[int] = field(default_factory=list)

    @property
    def frozen(self) -> bool:
        """Whisper itself is never trained."""
        return True


class WhisperEncoder(PretrainedEncoder, AudioEncoder):
    """Encodes what Whisper makes of each position's last word, given the words and the audio."""

    settings_type = WhisperSettings
    group = "prosody"

    def __init__(self, settings: WhisperSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.width = settings.width
        self._tokenizer = hugging_face.read_tokenizer(settings.tokenizer)
        size = self.model.config.d_model
        self._shapes = {
            "frames": (NUM_LAYERS_KEPT, NUM_WINDOWS, size),
            "decoder": (size,),
            "marks": (len(MARKS),),
        }
        input_widths = {"frames": NUM_WINDOWS * size, "decoder": size, "marks": 2 * len(MARKS)}
        self.projections = nn.ModuleDict(
            {name: nn.Linear(input_widths[name], self.width) for name in settings.inputs}
        )
        self.layer_weights = nn.Parameter(torch.zeros(NUM_LAYERS_KEPT, NUM_WINDOWS, 1))
        self.dropout = nn.Dropout(settings.dropout)

    @classmethod
    def fit(
        cls, settings: WhisperSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> WhisperSettings:
        """Fetches the model's architecture and tokenizer, so that they are stored with it."""
        from transformers import AutoTokenizer

        with hugging_face.fetching("prosody.model", settings.model):
            architecture = hugging_face.architecture_of(settings.model, apply_spec_augment=False)
            if architecture["model_type"] != "whisper":
                raise ProsactError(
                    f"prosody.model={settings.model} is not a Whisper model. "
                    "Try openai/whisper-base."
                )
            tokenizer = AutoTokenizer.from_pretrained(settings.model, trust_remote_code=False)
        return replace(
            settings,
            model=hugging_face.public_name(settings.model),
            architecture=architecture,
            tokenizer=tokenizer.backend_tokenizer.to_str(),
            prefix=_prefix_tokens(tokenizer, settings.language, architecture),
        )

    def prepare(self, positions: Positions) -> Columns:
        """Each of the `inputs`, with one row for a position that has audio and none for others.

        Whisper runs here, on the device that the encoder is on.
        """
        heard_words = [np.zeros(0, dtype=np.int64)]
        rows = {name: [np.zeros((0, *self._shapes[name]), np.float16)] for name in self.projections}
        for source, words in self._words_by_source(positions).items():
            heard = self._hear(positions, source, words)
            heard_words.append(words)
            for name in self.projections:
                rows[name].append(heard[name])

        row_of_word = np.full(len(positions.conversation.words), np.nan)
        indices = np.concatenate(heard_words)
        row_of_word[indices] = np.arange(len(indices))
        row_of_position = positions.words.last(row_of_word)
        present = np.isfinite(row_of_position)
        wanted = row_of_position[present].astype(int)
        columns: Columns = {"present": present}
        for name, parts in rows.items():
            columns[name] = Spans.with_lengths(np.concatenate(parts)[wanted], present)
        return columns

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width). They are zero where there is no audio."""
        projected = [
            projection(self._features(name, inputs[name].to(self.layer_weights.dtype)))
            for name, projection in self.projections.items()
        ]
        vectors = torch.stack(projected).sum(dim=0).tanh()
        zero_then_vectors = nn.functional.pad(vectors, (0, 0, 1, 0))
        present = inputs["present"]
        return zero_then_vectors[present.cumsum(dim=0) * present]

    def _features(self, name: str, rows: Tensor) -> Tensor:
        if name == "marks":
            scaled_logs = 1 + 2 * rows.clamp(min=-_LOG_PROBABILITY_RANGE) / _LOG_PROBABILITY_RANGE
            return torch.cat([rows.exp(), scaled_logs], dim=1)
        states = nn.functional.layer_norm(rows, rows.shape[-1:])
        if name == "frames":
            states = (states * self.layer_weights.softmax(dim=0)).sum(dim=1).flatten(1)
        # At this scale, a step of the optimiser moves the result as far as it does for the marks.
        return self.dropout(states) / states.shape[1] ** 0.25

    def _words_by_source(self, positions: Positions) -> dict[AudioSource, np.ndarray]:
        """The indices of the words that each recording holds, in order of time."""
        if not self.available(positions):
            return {}
        timeline = positions.timeline
        speakers_by_source: dict[AudioSource, list[int]] = {}
        for number, speaker in enumerate(timeline.speakers):
            source = source_for(positions.conversation, speaker)
            if source:
                speakers_by_source.setdefault(source, []).append(number)
        speakers_in_order = timeline.speaker[timeline.order]
        return {
            source: timeline.order[np.isin(speakers_in_order, speakers)]
            for source, speakers in speakers_by_source.items()
        }

    def _hear(
        self, positions: Positions, source: AudioSource, indices: np.ndarray
    ) -> dict[str, np.ndarray]:
        # A word that the aligner missed is still read, so that the decoder gets whole sentences.
        start, end = positions.timeline.spread()
        texts = [spoken(positions.conversation.words[index].text) for index in indices]
        words = TimedWords(texts, start[indices], end[indices])
        times = hashlib.sha256(np.array([words.start, words.end]).tobytes()).hexdigest()
        key = [
            [content_digest(source.path), source.channel],
            [texts, times, self.settings.prefix, self.weights_digest],
            code_digest("audio", "neural/encoders/audio/whisper_reading"),
        ]
        reader = WhisperReader(self.model, self._tokenizer, self.settings.prefix)
        return cached_arrays("whisper", key, partial(reader.read, source, words))


def _prefix_tokens(tokenizer: Any, language: str, architecture: dict[str, Any]) -> list[int]:
    """The tokens that ask for a transcript without timestamps. An English model takes no others."""
    from transformers.models.whisper.tokenization_whisper import LANGUAGES

    is_multilingual = architecture["vocab_size"] > _ENGLISH_VOCABULARY
    known = list(LANGUAGES) if is_multilingual else ["en"]
    require_choice("prosody.language", language, tuple(known))
    request = [f"<|{language}|>", "<|transcribe|>"] if is_multilingual else []
    return tokenizer.convert_tokens_to_ids(["<|startoftranscript|>", *request, "<|notimestamps|>"])


Encoder = WhisperEncoder
