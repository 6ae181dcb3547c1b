"""Has Whisper listen to a recording whose words are known, and notes what it makes of each word.

Whisper learned from punctuated transcripts, so its decoder knows how the end of a sentence sounds.
Here it is fed the given words, and after each one its odds of a punctuation mark are read off.
"""

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from dataclasses import dataclass
from typing import Any

import numpy as np
import torch
from tokenizers import Tokenizer
from torch import Tensor

from prosact.audio.reading import excerpts
from prosact.audio.resampling import samples_at_rate
from prosact.base.progress import with_progress
from prosact.conversation import AudioSource
from prosact.neural.precision import has_fast_bfloat16

SAMPLE_RATE = 16_000
MARKS = ("", ",", ".", "?")  # what may follow a word
NUM_LAYERS_KEPT = 3  # of the encoder's, evenly spaced up to the last
NUM_WINDOWS = 2  # the word itself, and the moment around its end

_FRAME_RATE = 50  # of the encoder's states
_HEARD_SECONDS = 30  # Whisper hears this much at a time
# A passage ends at its longest pause between these times, which leaves some audio after its end.
_EARLIEST_END_SECONDS = 22
_LATEST_END_SECONDS = 28
_LEAD_SECONDS = 0.2  # of audio before a passage's first word
_MOST_WORD_TOKENS = 8  # the rest of a longer word is left out
_BEFORE_END_SECONDS = 0.1
_AFTER_END_SECONDS = 0.2

# The decoder expects punctuated text, and writes no marks after text that has none. So the marks
# are first guessed from the pauses, and then replaced by the decoder's own.
_PAUSE_FOR_A_STOP = 0.4
_DECODER_PASSES = 2
_STOP = MARKS.index(".")


@dataclass(frozen=True)
class TimedWords:
    """The words that are heard in one recording, in order, with their times in seconds."""

    texts: Sequence[str]
    start: np.ndarray
    end: np.ndarray

    def __getitem__(self, part: slice) -> "TimedWords":
        return TimedWords(self.texts[part], self.start[part], self.end[part])

    @property
    def pauses(self) -> np.ndarray:
        """The silence after each word. It is 0 after the last."""
        return np.append(self.start[1:] - self.end[:-1], 0)


class WhisperReader:
    """Runs a frozen Whisper over given words.

    Args:
        model: A Hugging Face `WhisperModel`. It runs on the device that it is on.
        tokenizer: Its tokenizer.
        prefix: The tokens that ask the decoder for a transcript without timestamps.
    """

    def __init__(self, model: Any, tokenizer: Tokenizer, prefix: Sequence[int]) -> None:
        from transformers import WhisperFeatureExtractor

        self._model = model
        self._tokenizer = tokenizer
        self._prefix = list(prefix)
        self._log_mel = WhisperFeatureExtractor(feature_size=model.config.num_mel_bins)
        self._mark_tokens = [self._tokens(mark)[0] for mark in MARKS[1:]]

    @torch.no_grad()
    def read(self, source: AudioSource, words: TimedWords) -> dict[str, np.ndarray]:
        """What Whisper makes of each word. The recording is read a minute at a time.

        Returns:
            `frames`, of shape (words, layers, windows, size): the encoder's mean states.
            `decoder`, of shape (words, size): the decoder's state once it has read the word.
            `marks`, of shape (words, marks): the log probability of each of `MARKS` after it.
        """
        passages = list(self._passages(words))
        starts = np.array([passage.start[0] for passage in passages])
        offsets = np.maximum.accumulate((starts - _LEAD_SECONDS).clip(0)).tolist()
        clips = with_progress(_clips(source, offsets), "Whisper listens", len(passages))
        results = [
            self._read_passage(passage, offset, samples)
            for passage, offset, samples in zip(passages, offsets, clips, strict=True)
        ]
        return {
            name: torch.cat([result[name] for result in results]).numpy() for name in results[0]
        }

    def _passages(self, words: TimedWords) -> Iterator[TimedWords]:
        """Runs of words that Whisper can hear, and read, at once."""
        costs = [self._most_tokens(text) for text in words.texts]
        tokens_before = np.append(0, np.cumsum(costs))
        room = self._model.config.max_target_positions - len(self._prefix)
        spoken_until = np.maximum.accumulate(words.end)
        pauses = words.pauses
        first = 0
        while first < len(costs):
            start = words.start[first]
            stop_by_time = np.searchsorted(spoken_until, start + _LATEST_END_SECONDS, "right")
            stop_by_tokens = (
                np.searchsorted(tokens_before, tokens_before[first] + room, "right") - 1
            )
            stop = max(int(min(stop_by_time, stop_by_tokens)), first + 1)
            earliest_last = int(np.searchsorted(spoken_until, start + _EARLIEST_END_SECONDS))
            if first <= earliest_last < stop < len(costs):
                stop = earliest_last + int(pauses[earliest_last:stop].argmax()) + 1
            yield words[first:stop]
            first = stop

    def _read_passage(
        self, words: TimedWords, offset: float, samples: np.ndarray
    ) -> dict[str, Tensor]:
        log_mel = self._log_mel(samples, sampling_rate=SAMPLE_RATE, return_tensors="pt")
        inputs = log_mel.input_features.to(self._model.device, self._model.dtype)
        # The encoder is most of the work, and takes half the time in bfloat16.
        device = inputs.device.type
        with torch.autocast(device, torch.bfloat16) if has_fast_bfloat16(device) else nullcontext():
            heard = self._model.encoder(inputs, output_hidden_states=True)
        last_layer = heard.last_hidden_state.to(inputs.dtype)
        num_layers = len(heard.hidden_states) - 1
        kept = np.ceil(np.arange(1, NUM_LAYERS_KEPT + 1) * num_layers / NUM_LAYERS_KEPT)
        layers = torch.cat([heard.hidden_states[int(layer)] for layer in kept]).float().cpu()

        start = words.start - offset
        end = words.end - offset
        over_word = _mean_states(layers, start, end)
        around_end = _mean_states(layers, end - _BEFORE_END_SECONDS, end + _AFTER_END_SECONDS)

        marks = np.where(words.pauses >= _PAUSE_FOR_A_STOP, _STOP, 0)
        for _ in range(_DECODER_PASSES):
            states = self._decoder_states(words.texts, marks, last_layer)
            log_probabilities = self._log_probabilities_of_marks(states)
            marks = log_probabilities.argmax(dim=1).numpy()
        return {
            "frames": torch.stack([over_word, around_end], dim=2).half(),
            "decoder": states.cpu().half(),
            "marks": log_probabilities.half(),
        }

    def _decoder_states(self, texts: Sequence[str], marks: np.ndarray, heard: Tensor) -> Tensor:
        """The state at each word's last token. It depends on the marks before that word alone."""
        tokens = list(self._prefix)
        last_tokens = []
        opens_sentence = True
        for text, mark in zip(texts, marks, strict=True):
            tokens += self._word(text, opens_sentence)
            last_tokens.append(len(tokens) - 1)
            if mark:
                tokens.append(self._mark_tokens[mark - 1])
            opens_sentence = mark >= _STOP
        inputs = torch.tensor([tokens], device=heard.device)
        read = self._model.decoder(inputs, encoder_hidden_states=heard, use_cache=False)
        return read.last_hidden_state[0, last_tokens]

    def _log_probabilities_of_marks(self, states: Tensor) -> Tensor:
        """Of shape (words, marks). Any token that is no mark counts for the empty one."""
        scores = (states @ self._model.decoder.embed_tokens.weight.T).float()
        of_marks = scores[:, self._mark_tokens]
        scores[:, self._mark_tokens] = -torch.inf
        of_no_mark = scores.logsumexp(dim=1, keepdim=True)
        return torch.cat([of_no_mark, of_marks], dim=1).log_softmax(dim=1).cpu()

    def _word(self, text: str, opens_sentence: bool) -> list[int]:
        """The tokens of a word in lower case, with the capital that Whisper would write."""
        if opens_sentence or text == "i" or text.startswith("i'"):
            text = text.capitalize()
        return self._tokens(f" {text}")[:_MOST_WORD_TOKENS] if text else []

    def _most_tokens(self, text: str) -> int:
        """How many tokens a word may take, with or without a capital, and with a mark after it."""
        return max(len(self._word(text, opens)) for opens in (True, False)) + 1

    def _tokens(self, text: str) -> list[int]:
        return self._tokenizer.encode(text, add_special_tokens=False).ids


def _clips(source: AudioSource, offsets: Sequence[float]) -> Iterator[np.ndarray]:
    """The audio that Whisper hears from each offset on."""
    firsts = [round(offset * SAMPLE_RATE) for offset in offsets]
    ranges = [(first, first + _HEARD_SECONDS * SAMPLE_RATE) for first in firsts]
    return excerpts(samples_at_rate(source, SAMPLE_RATE), ranges)


def _mean_states(layers: Tensor, start: np.ndarray, end: np.ndarray) -> Tensor:
    """From (layers, frames, size) to each stretch's mean, of shape (stretches, layers, size)."""
    num_frames = layers.shape[1]
    first = np.floor(start * _FRAME_RATE).clip(0, num_frames - 1).astype(int)
    stop = np.ceil(end * _FRAME_RATE).clip(first + 1, num_frames).astype(int)
    return torch.stack([layers[:, a:b].mean(dim=1) for a, b in zip(first, stop, strict=True)])
