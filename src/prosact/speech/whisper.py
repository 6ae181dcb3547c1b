"""Whisper (Radford et al. 2023), run by CTranslate2 through faster-whisper."""

import ctypes
import logging
import re
from collections.abc import Iterator
from contextlib import suppress
from importlib.metadata import PackageNotFoundError, distribution
from pathlib import Path
from typing import Any

import numpy as np
import torch
from faster_whisper import WhisperModel
from faster_whisper.tokenizer import Tokenizer
from faster_whisper.transcribe import get_compression_ratio

from prosact.conversation.text import is_word, spoken
from prosact.errors import ProsactError
from prosact.speech.recognition import Recognised
from prosact.speech.voice_activity import RATE

log = logging.getLogger(__name__)

# Whisper continues in the style of its prompt. Left alone, it tidies away repeats, fillers and
# backchannels, which are what dialog acts are made of, and it may stop punctuating.
_VERBATIM_ENGLISH = (
    " Okay, and, um, so how, how did it go? Well, uh, I, I mean, it's, it's been like, you know,"
    " kind of slow. Mm-hmm. Okay."
)
_WRITTEN_WITHOUT_SPACES = ("zh", "yue", "ja", "th", "lo", "my")
_OPENING_MARKS = ('"', "'", "(", "¿", "¡", "$")
_CONTEXT_TOKENS = 40
_BEAM_SIZE = 3
_EARLINESS = 0.06  # seconds by which Whisper's word times run ahead of the sound

# Accented English is easily taken for another language, so English wins at this probability.
_LIKELY_ENGLISH = 0.2
_LOOP = re.compile(r"(?:^| )((?:\S+ ){1,12}?)\1{5}")  # a word or phrase, six times in a row
# The last three limits are those of Radford et al., section 4.5.
_MOST_COMPRESSION = 2.4
_LIKELY_SILENCE = 0.6
_LEAST_LOG_PROBABILITY = -1.0

# For Linux and for Windows. Each second library needs the one before it.
_CUBLAS_LIBRARIES = ("libcublasLt.so.12", "libcublas.so.12", "cublasLt64_12.dll", "cublas64_12.dll")
_CUBLAS_REMEDY = ' It needs the cuBLAS of CUDA 12. In prosact\'s folder, run: pip install ".[cuda]"'


class WhisperRecogniser:
    """Decodes one window at a time, verbatim at first and then plainly. It passes over loops."""

    def __init__(self, folder: Path, device: torch.device) -> None:
        """Loads a model in CTranslate2's format."""
        try:
            self._whisper = _load(folder, device)
        except (RuntimeError, ValueError) as error:
            raise ProsactError(
                f"The Whisper model in {folder} cannot be loaded ({error}). "
                "Delete that folder to have it fetched again, or give another --whisper."
            ) from None

    def hypotheses(
        self, samples: np.ndarray, context: str, language: str | None
    ) -> Iterator[Recognised]:
        """See `Recogniser`.

        Raises:
            ProsactError: The model does not know the language.
        """
        encoded = _encode(self._whisper, samples)
        language = language or self._detect_language(encoded)
        tokenizer = self._tokenizer_for(language)
        num_frames = len(samples) // self._whisper.feature_extractor.hop_length
        has_spaces = language not in _WRITTEN_WITHOUT_SPACES
        for tokens in self._decodings(encoded, tokenizer, context):
            pieces = []
            if tokens:
                [pieces] = self._whisper.find_alignment(tokenizer, [tokens], encoded, num_frames)
            texts, times = _joined_into_words(pieces, has_spaces)
            yield Recognised(texts, times + _EARLINESS, language)

    def _detect_language(self, encoded: Any) -> str:
        if not self._whisper.model.is_multilingual:
            return "en"
        [ranked] = self._whisper.model.detect_language(encoded)
        if dict(ranked)["<|en|>"] >= _LIKELY_ENGLISH:
            return "en"
        token, _ = ranked[0]
        return token.strip("<|>")

    def _tokenizer_for(self, language: str) -> Tokenizer:
        whisper = self._whisper
        known = [
            code
            for code in whisper.supported_languages
            if whisper.hf_tokenizer.token_to_id(f"<|{code}|>") is not None
        ]
        if language not in known:
            raise ProsactError(
                f"--language {language} is not known to this Whisper model. "
                f"Choose from: {', '.join(known)}."
            )
        return Tokenizer(
            whisper.hf_tokenizer, whisper.model.is_multilingual, "transcribe", language
        )

    def _decodings(self, encoded: Any, tokenizer: Tokenizer, context: str) -> Iterator[list[int]]:
        style = tokenizer.encode(_VERBATIM_ENGLISH) if tokenizer.language_code == "en" else []
        recent = tokenizer.encode(f" {context}")[-_CONTEXT_TOKENS:] if context else []
        prompted = self._whisper.get_prompt(tokenizer, style + recent, without_timestamps=True)
        # A prompt can set off a loop, and without timestamps Whisper may leap over a sentence.
        plain = self._whisper.get_prompt(tokenizer, [], without_timestamps=False)

        all_looped = True
        for prompt in (prompted, plain):
            tokens = self._search(encoded, tokenizer, prompt)
            if not is_loop(tokenizer.decode(tokens)):
                all_looped = False
                yield tokens
        if all_looped:
            unstamped = self._whisper.get_prompt(tokenizer, [], without_timestamps=True)
            yield self._search(encoded, tokenizer, unstamped, no_repeat_ngram_size=4)

    def _search(
        self, encoded: Any, tokenizer: Tokenizer, prompt: list[int], **options: Any
    ) -> list[int]:
        """The text tokens of the best hypothesis, or none if the window holds no speech."""
        [result] = self._whisper.model.generate(
            encoded,
            [prompt],
            beam_size=_BEAM_SIZE,
            return_scores=True,
            return_no_speech_prob=True,
            **options,
        )
        if result.no_speech_prob > _LIKELY_SILENCE and result.scores[0] < _LEAST_LOG_PROBABILITY:
            return []
        return [token for token in result.sequences_ids[0] if token < tokenizer.eot]


def is_loop(text: str) -> bool:
    """Whether a window's text repeats itself more than people do."""
    repeats = _LOOP.search(f"{spoken(text)} ") is not None
    return repeats or get_compression_ratio(text) > _MOST_COMPRESSION


def _load(folder: Path, device: torch.device) -> WhisperModel:
    if device.type != "cpu":
        if device.type == "cuda":
            _preload_cublas()
        try:
            whisper = WhisperModel(str(folder), device.type, device.index or 0, "auto")
            # CTranslate2 looks for its CUDA libraries only when it first needs them.
            _encode(whisper, np.zeros(RATE, dtype=np.float32))
        except (RuntimeError, ValueError) as error:
            remedy = _CUBLAS_REMEDY if "cublas" in str(error).lower() else ""
            message = "Whisper runs on the CPU: CTranslate2 cannot use %s (%s).%s"
            log.warning(message, device, error, remedy)
        else:
            return whisper
    return WhisperModel(
        str(folder), "cpu", compute_type="auto", cpu_threads=torch.get_num_threads()
    )


def _preload_cublas() -> None:
    """Loads CUDA 12's cuBLAS from its wheel, where the dynamic linker would not look for it.

    CTranslate2 asks for that version by name, whereas torch may have brought only CUDA 13's.
    """
    with suppress(PackageNotFoundError, OSError):
        files = {file.name: file for file in distribution("nvidia-cublas-cu12").files or []}
        for name in _CUBLAS_LIBRARIES:
            if name in files:
                ctypes.CDLL(str(files[name].locate()))


def _encode(whisper: WhisperModel, samples: np.ndarray) -> Any:
    extractor = whisper.feature_extractor
    padded = np.pad(samples, (0, extractor.n_samples - len(samples)))
    return whisper.encode(extractor(padded)[:, : extractor.nb_max_frames])


def _joined_into_words(
    pieces: list[dict[str, Any]], has_spaces: bool
) -> tuple[list[str], np.ndarray]:
    """Joins marks, and pieces such as "-hmm", to their words. A mark takes up no time."""
    texts: list[str] = []
    times: list[list[float]] = []
    opening = ""
    for piece in pieces:
        text = piece["word"]
        if not is_word(text):
            if text.strip() in _OPENING_MARKS and text.startswith(" "):
                opening += text.strip()
            elif texts:
                texts[-1] += text.strip()
        elif text.startswith(" ") or opening or not has_spaces or not texts:
            texts.append(opening + text.strip())
            times.append([piece["start"], piece["end"]])
            opening = ""
        else:
            texts[-1] += text
            times[-1][1] = piece["end"]
    return texts, np.array(times).reshape(-1, 2)
