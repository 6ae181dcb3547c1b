"""Times for an untimed transcript, from its audio and a wav2vec2 recogniser."""

import logging
import math
import unicodedata
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import cache
from typing import Any

import numpy as np
import torch

from prosact.audio.reading import open_sound
from prosact.audio.resampling import chunks_at_rate
from prosact.audio.sources import source_for
from prosact.base.progress import with_progress
from prosact.conversation import AudioSource, Conversation, Seconds
from prosact.conversation.text import spoken
from prosact.errors import FileError
from prosact.neural.devices import resolve_device
from prosact.neural.encoders.support.pretrained import fetching
from prosact.prosody.tracks import sources_in_use
from prosact.speech.ctc import ctc_path

log = logging.getLogger(__name__)

ALIGNER = "facebook/wav2vec2-base-960h"

_RATE = 16000
_FRAME_RATE = 50
_CHUNK_SECONDS = 16
_SHORTEST_CHUNK = _RATE // 10  # samples
_BAND = 1024  # states, which is about 90 words
_LAG = 0.04  # seconds by which a word's sound outlasts its first and its last letter
_SHORTEST_PAUSE = 0.16
_BETWEEN_WORDS = -1


def align(conversation: Conversation, device: str = "cpu") -> Conversation:
    """Gives each word the start and end at which it is heard in the conversation's audio.

    A word with no letter that the recogniser knows, such as a numeral, stays untimed.

    Args:
        conversation: It has words and audio. Its words keep their text and order.
        device: Where the recogniser runs.

    Raises:
        FileError: The words have no English letters, or the audio does not hold them all.
    """
    model, tokenizer = _load_aligner(device)
    words = list(conversation.words)
    for source in sources_in_use(conversation):
        heard = [
            index
            for index, word in enumerate(words)
            if source_for(conversation, word.speaker) == source
        ]
        tokens, owners = _letters({n: words[n].text for n in heard}, tokenizer.get_vocab())
        if not len(tokens):
            problem = "the aligner knows English letters, and the words have none."
            raise FileError(source.path, f"cannot be aligned: {problem}")
        path = ctc_path(_log_probabilities(model, source), tokens, tokenizer.pad_token_id, _BAND)
        if path.max(initial=-1) < len(tokens) - 1:
            problem = f"does not hold all the words of {conversation.id}."
            raise FileError(source.path, f"{problem} Is it the right recording?")
        for index, start, end in _word_times(path, owners):
            words[index] = replace(words[index], start=start, end=end)
    return replace(conversation, words=tuple(words))


@cache
def _load_aligner(device: str) -> tuple[Any, Any]:
    from transformers import AutoModelForCTC, AutoTokenizer

    target = resolve_device(device)
    log.info("Aligning with %s (English; 380 MB from huggingface.co on first use).", ALIGNER)
    with fetching("the aligner", ALIGNER):
        model = AutoModelForCTC.from_pretrained(ALIGNER)
        tokenizer = AutoTokenizer.from_pretrained(ALIGNER)
    return model.eval().to(target), tokenizer


def _letters(
    texts: Mapping[int, str], vocabulary: Mapping[str, int]
) -> tuple[np.ndarray, np.ndarray]:
    """The tokens to find, and the index of the word that owns each."""
    tokens: list[int] = []
    owners: list[int] = []
    for index, text in texts.items():
        letters = unicodedata.normalize("NFKD", spoken(text)).upper()
        known = [vocabulary[letter] for letter in letters if letter in vocabulary]
        if known and tokens:
            tokens.append(vocabulary["|"])
            owners.append(_BETWEEN_WORDS)
        tokens += known
        owners += [index] * len(known)
    return np.array(tokens, dtype=np.int64), np.array(owners, dtype=np.int64)


@torch.no_grad()
def _log_probabilities(model: Any, source: AudioSource) -> np.ndarray:
    """log P(token | frame), of shape (frames, vocabulary)."""
    with open_sound(source) as sound:
        num_chunks = math.ceil(sound.duration / _CHUNK_SECONDS)
    chunks = chunks_at_rate(source, _RATE, _CHUNK_SECONDS, margin=2)
    pieces = []
    for samples, start, stop in with_progress(chunks, "Aligning", num_chunks):
        padded = np.pad(samples, (0, max(_SHORTEST_CHUNK - len(samples), 0)))
        audio = torch.from_numpy(padded).to(model.device)
        normalised = torch.nn.functional.layer_norm(audio, audio.shape, eps=1e-7)
        logits = model(normalised[None]).logits[0]
        last_frame = None if stop is None else stop * _FRAME_RATE
        pieces.append(logits[start * _FRAME_RATE : last_frame].log_softmax(dim=1).cpu())
    return torch.cat(pieces).numpy()


def _word_times(path: np.ndarray, owners: np.ndarray) -> Sequence[tuple[int, Seconds, Seconds]]:
    """The index, start and end of each word that has a letter on the path."""
    frames = np.flatnonzero((path >= 0) & (owners[path] != _BETWEEN_WORDS))
    indices, firsts, counts = np.unique(owners[path[frames]], return_index=True, return_counts=True)
    starts = frames[firsts] / _FRAME_RATE
    ends = (frames[firsts + counts - 1] + 1) / _FRAME_RATE
    # Letters show as brief spikes, so a gap shorter than a pause is shared by its two words.
    gaps = starts[1:] - ends[:-1]
    reach = np.where(gaps < _SHORTEST_PAUSE, gaps / 2, _LAG)
    starts = (starts - np.append(_LAG, reach)).clip(0)
    ends = ends + np.append(reach, _LAG)
    rounded = starts.round(2).tolist(), ends.round(2).tolist()
    return list(zip(indices.tolist(), *rounded, strict=True))
