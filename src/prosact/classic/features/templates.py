"""Feature templates: each turns a conversation into binary features, such as its n-grams.

A binary feature, or indicator, is known by a key, which is a hash of its template's name and its
values. Stored models hold these keys, so neither the hash nor a template's name may change.
"""

import zlib
from collections.abc import Iterator

import numpy as np

from prosact.base.spans import Spans
from prosact.classic.features.lexicon import Stream
from prosact.classic.features.observations import Observations
from prosact.classic.features.spelling import NUM_MARKS, with_marks
from prosact.ngram.backoff import ABSENT
from prosact.ngram.sentences import Ngrams
from prosact.prosody.frame_spans import frames_between
from prosact.prosody.voices import voices

# Each item is an array of positions, and the key of an indicator that is on at each of them.
Indicators = Iterator[tuple[np.ndarray, np.ndarray]]

_HASH_SHIFT = np.uint64(29)
_HASH_MULTIPLIER = np.uint64(0xBF58476D1CE4E5B9)
_WORDS_ON_EACH_SIDE = 3  # of a possible boundary
_CONTOUR_SECONDS = 1.0
_CONTOUR_LEVELS = 10
_LEVELS_PER_DEVIATION = 2


def keys_of(template: str, *columns: np.ndarray) -> np.ndarray:
    """Hashes a template's name with each row of the integer columns, into 64 bits."""
    keys = np.full(len(columns[0]), _checksum(template), dtype=np.uint64)
    for column in columns:
        mixed = (keys ^ (keys >> _HASH_SHIFT)) * _HASH_MULTIPLIER
        keys = mixed + column.astype(np.uint64)
    return keys.view(np.int64)


def _checksum(text: str) -> int:
    return zlib.crc32(text.encode(errors="replace"))


def length_class(lengths: np.ndarray) -> np.ndarray:
    """Groups numbers of words by powers of two: 0, 1 to 2, 3 to 6, and so on."""
    return np.log2(1 + lengths).astype(np.int64)


def ngrams_within_units(
    observed: Observations, stream: Stream, order: int, mark_spelling: bool
) -> Indicators:
    """Yields each unit's n-grams up to `order` (Sridhar et al. 2009, figure 3)."""
    num_tokens = observed.shared.lexicon.size(stream)
    sentences = observed.sentences(stream)
    if mark_spelling:
        units = observed.positions.words
        sentences = with_marks(observed.tokens(stream), num_tokens, observed.spoken_words, units)
        num_tokens += NUM_MARKS
    histories, targets = Ngrams.of(sentences, order, num_tokens)
    for history_length in range(order):
        history = histories[:, :history_length]
        complete = (history != ABSENT).all(axis=1)
        keys = keys_of(f"{stream}{history_length}", targets.values[complete], *history[complete].T)
        yield targets.owners[complete], keys


def ngrams_around_words(observed: Observations, stream: Stream, order: int) -> Indicators:
    """Yields the n-grams that touch or span the gap after each word (Liu et al. 2004, section 4.2).

    An offset of 0 is the word before the gap, and 1 is the word after it.
    """
    chains = Spans(observed.sentences(stream).values, observed.positions.chains)
    earliest = 1 - _WORDS_ON_EACH_SIDE
    tokens_at = {
        offset: _tokens_at(chains, offset) for offset in range(earliest, _WORDS_ON_EACH_SIDE + 1)
    }
    positions = np.arange(len(observed))
    for length in range(1, order + 1):
        first_start = max(1 - length, earliest)
        last_start = min(1, _WORDS_ON_EACH_SIDE + 1 - length)
        for start in range(first_start, last_start + 1):
            ngram = [tokens_at[offset] for offset in range(start, start + length)]
            yield positions, keys_of(f"{stream}@{start}", *ngram)


def _tokens_at(chains: Spans, offset: int) -> np.ndarray:
    """The token that lies `offset` places after each token, or ABSENT outside its chain."""
    places = chains.places + offset
    inside = (places >= 0) & (places < chains.lengths[chains.owners])
    return np.where(inside, np.roll(chains.values, -offset), ABSENT)


def neighbouring_unit(observed: Observations, offset: int) -> Indicators:
    """Yields features of the unit `offset` places on (Sridhar et al. 2009, sections 8 and 9).

    They are its first two words, its last two words and its length. An adjacent unit also gives all
    of its words. Each feature is paired with whether the two units have the same speaker.
    """
    sentences = observed.sentences()
    no_cue = np.zeros(len(observed))
    same_speaker = np.nan_to_num(observed.positions.cues.get(f"same_speaker{offset:+d}", no_cue))
    # For each unit, this is the position that has it as a neighbour.
    seen_from = np.arange(len(observed)) - offset
    is_seen = (seen_from >= 0) & (seen_from < len(observed))

    def of_units(name: str, units: np.ndarray, *values: np.ndarray) -> Indicators:
        kept = is_seen[units]
        positions = seen_from[units[kept]]
        columns = [column[kept] for column in values]
        yield positions, keys_of(f"{name}{offset}", *columns, same_speaker[positions])

    if abs(offset) == 1:
        yield from of_units("word", sentences.owners, sentences.values)
    units = np.arange(len(observed))
    for name, edge, inner in (("opens", 0, 1), ("closes", -1, -2)):
        edge_words = _nth_tokens(sentences, edge)
        yield from of_units(name, units, edge_words)
        yield from of_units(name, units, edge_words, _nth_tokens(sentences, inner))
    yield from of_units("length", units, length_class(sentences.lengths))


def _nth_tokens(sentences: Spans, index: int) -> np.ndarray:
    """Each sentence's token at `index`, which counts as in a list, or ABSENT if it is too short."""
    starts = sentences.offsets[:-1]
    stops = sentences.offsets[1:]
    places = starts + index if index >= 0 else stops + index
    inside = (places >= starts) & (places < stops)
    tokens = np.full(len(sentences), ABSENT)
    tokens[inside] = sentences.values[places[inside]]
    return tokens


def unit_field(observed: Observations, name: str) -> Indicators:
    """Yields the value that each unit has under a key of the user's file."""
    units = observed.positions.conversation.units
    if len(units) == len(observed):
        values = [(unit.extra or {}).get(name) for unit in units]
        codes = np.array([_checksum(repr(value)) for value in values])
        yield np.arange(len(units)), keys_of(name, codes)


def speaker_identity(observed: Observations) -> Indicators:
    """Yields the name of each position's speaker (Sridhar et al. 2009, section 5)."""
    timeline = observed.positions.timeline
    codes = np.array([_checksum(repr(name)) for name in timeline.speakers], dtype=np.int64)
    speakers = observed.positions.words.first(timeline.speaker)
    with_words = np.flatnonzero(np.isfinite(speakers))
    yield with_words, keys_of("speaker", codes[speakers[with_words].astype(int)])


def contour_ngrams(observed: Observations) -> Indicators:
    """Yields unigrams and bigrams of quantised pitch and energy in each position's last second.

    The contours are normalised for each speaker (Sridhar et al. 2009, section 6.2).
    """
    positions = observed.positions
    timeline = positions.timeline
    ends = positions.words.reduce(np.fmax, timeline.end)
    starts = np.maximum(positions.words.reduce(np.fmin, timeline.start), ends - _CONTOUR_SECONDS)
    speakers = positions.words.last(timeline.speaker)
    for speaker, voice in voices(positions.conversation, timeline, observed.shared.pitch_tracker):
        own = np.flatnonzero(speakers == speaker)
        frames = frames_between(starts[own], ends[own], len(voice))
        for name, contour in (("pitch", voice.pitch), ("energy", voice.loudness)):
            if len(frames.values) and np.isfinite(contour).any():
                levels = _quantised(contour, frames.values)
                levels_before = np.where(frames.places > 0, np.roll(levels, 1), ABSENT)
                yield own[frames.owners], keys_of(name, levels)
                yield own[frames.owners], keys_of(name, levels, levels_before)


def _quantised(contour: np.ndarray, frames: np.ndarray) -> np.ndarray:
    """The level of a contour at these frames. Unvoiced stretches are bridged by straight lines."""
    known = np.flatnonzero(np.isfinite(contour))
    values = np.interp(frames, known, contour[known])
    z_scores = (values - values.mean()) / (values.std() + 1e-6)
    levels = np.floor(z_scores * _LEVELS_PER_DEVIATION + _CONTOUR_LEVELS / 2)
    return levels.clip(0, _CONTOUR_LEVELS - 1).astype(int)
