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
from scipy import ndimage

from prosact.audio.reading import open_sound
from prosact.audio.resampling import chunks_at_rate
from prosact.audio.sources import source_for
from prosact.base.notices import notice_about
from prosact.base.progress import with_progress
from prosact.conversation import AudioSource, Conversation, Seconds
from prosact.conversation.text import spoken
from prosact.errors import FileError
from prosact.neural.devices import resolve_device
from prosact.neural.hugging_face import fetching
from prosact.prosody.tracks import sources_in_use
from prosact.speech.ctc import ctc_path

log = logging.getLogger(__name__)

ALIGNER = "facebook/wav2vec2-base-960h"

_RATE = 16000
_FRAME_RATE = 50
_CHUNK_SECONDS = 16
_SHORTEST_CHUNK = _RATE // 10  # samples
_NARROWEST_BAND = 1024  # states, which is about 80 words
_SEARCH_BYTES = 200_000_000  # the band is wider where that fits in this much memory
_LAG = 0.04  # seconds by which a word's sound outlasts its first and its last letter
_SHORTEST_PAUSE = 0.16
_BETWEEN_WORDS = -1
_WILDCARD = -1  # as a token, it names the column that is added after the vocabulary's

# Speech that the transcript leaves out goes to a wildcard. In log probability, each letter of it
# costs less than a wrong letter does, and each stretch costs enough to keep a sentence together.
_UNMATCHED_LETTER = 2.0
_UNMATCHED_STRETCH = 12.0
_MUCH_UNMATCHED = 0.25  # of the letters heard
# Words fit poorly where under this share of the letters round them are the ones heard.
_POOR_FIT = 0.55
_FIT_LETTERS = 61
_FEWEST_POOR_WORDS = 5  # fewer are a mumble, and worth no notice


def align(conversation: Conversation, device: str = "cpu") -> Conversation:
    """Gives each word the start and end at which it is heard in the conversation's audio.

    Speech before, between and after the words may go unmatched. A notice says so if there is much
    of it, or if words fit the sound poorly. A word with no letter that the recogniser knows, such
    as a numeral, stays untimed.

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
        if (owners == _BETWEEN_WORDS).all():
            problem = "the aligner knows English letters, and the words have none."
            raise FileError(source.path, f"cannot be aligned: {problem}")
        scores = _log_probabilities(model, source)
        path = _best_path(scores, tokens, tokenizer.pad_token_id)
        if path is None:
            problem = f"does not hold all the words of {conversation.id}."
            raise FileError(source.path, f"{problem} Is it the right recording?")
        likeliest = scores.argmax(axis=1)
        _report_poor_fit(conversation.id, path, likeliest == tokens[path], owners)
        # A speaker's own microphone also picks up the others, whose words are not looked for.
        if source.speaker is None:
            is_letter = likeliest != tokenizer.pad_token_id
            _report_unmatched(conversation.id, tokens[path[is_letter & (path >= 0)]])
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
    tokens = [_WILDCARD]
    owners = [_BETWEEN_WORDS]
    for index, text in texts.items():
        letters = unicodedata.normalize("NFKD", spoken(text)).upper()
        known = [vocabulary[letter] for letter in letters if letter in vocabulary]
        if known:
            tokens += [*known, vocabulary["|"], _WILDCARD]
            owners += [index] * len(known) + [_BETWEEN_WORDS] * 2
    return np.array(tokens, dtype=np.int64), np.array(owners, dtype=np.int64)


def _best_path(scores: np.ndarray, tokens: np.ndarray, blank: int) -> np.ndarray | None:
    """Each frame's place in `tokens`, or -1 for a blank. None if the tokens cannot all be found."""
    band = max(_NARROWEST_BAND, _SEARCH_BYTES // len(scores))
    anything = np.maximum(scores[:, blank], scores.max(axis=1) - _UNMATCHED_LETTER)
    extended = np.column_stack([scores, anything])
    # Where a long passage fits badly, the search may wait in a wildcard until it has lost its
    # place. It is then run again, with none between the words.
    for stretch_cost in (_UNMATCHED_STRETCH, np.inf):
        path = ctc_path(extended, tokens, blank, band, _WILDCARD, stretch_cost)
        if path.max(initial=-1) == len(tokens) - 1:
            return path
    return None


def _report_poor_fit(name: str, path: np.ndarray, is_heard: np.ndarray, owners: np.ndarray) -> None:
    """`is_heard` says of each frame whether its token on the path is the likeliest there."""
    letters = np.flatnonzero(owners != _BETWEEN_WORDS)
    was_heard = np.isin(letters, path[is_heard])
    is_poor = ndimage.uniform_filter1d(was_heard.astype(float), _FIT_LETTERS) < _POOR_FIT
    num_poor = len(np.unique(owners[letters[is_poor]]))
    num_words = len(np.unique(owners[letters]))
    if num_poor >= min(_FEWEST_POOR_WORDS, num_words / 2):
        first = np.argmax(path == letters[is_poor][0]) / _FRAME_RATE
        notice_about(
            name,
            f"words that fit the sound poorly ({num_poor} of {num_words}, from {first:.1f} s), so "
            "their times are doubtful. Is it the right recording, and in English?",
        )


def _report_unmatched(name: str, matches: np.ndarray) -> None:
    """`matches` holds the token that took each frame in which a letter was heard."""
    share = np.mean(matches == _WILDCARD) if len(matches) else 0
    if share > _MUCH_UNMATCHED:
        notice_about(name, f"no words for about {share:.0%} of the speech in its recording.")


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
