"""Makes units out of punctuation, for talk that nobody has labelled with acts.

A unit is a sentence. It is a `question` if it ends in a question mark, a `statement` if it ends in
a full stop or an exclamation mark, and a `fragment` if it breaks off or has no final mark.
"""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from prosact.conversation import Conversation, Seconds, Unit, Word
from prosact.conversation.text import styled, written
from prosact.conversation.timeline import Timeline
from prosact.corpora.support.punctuation import punctuation_after, split_sentences, split_words

_DASH_BETWEEN_WORDS = re.compile(r"(?<=\N{EM DASH})(?=\w)")
_LONG_PAUSE = 1.5  # seconds after which a sentence without a final mark counts as given up


class TypedTurn(NamedTuple):
    """What one speaker said at a stretch, as it was typed, with its outer times if known."""

    speaker: str
    text: str
    start: Seconds | None = None
    end: Seconds | None = None


class Sentences(NamedTuple):
    """The words and units of some turns, and the indices of each turn's words."""

    words: tuple[Word, ...]
    units: tuple[Unit, ...]
    turn_words: list[range]


def typed_words(text: str) -> list[str]:
    """The words of a text with their punctuation, without markup or events such as [Laughter]."""
    return split_words(_DASH_BETWEEN_WORDS.sub(" ", written(text)))


def sentences_of_turns(turns: Iterable[TypedTurn], style: str) -> Sentences:
    """Cuts turns into sentences. `style` is that of the words' text, `spoken` or `written`."""
    words: list[Word] = []
    units = []
    turn_words = []
    for turn in turns:
        first = len(words)
        texts = typed_words(turn.text)
        if texts:
            words += [Word(styled(text, style), turn.speaker) for text in texts]
            words[first] = replace(words[first], start=turn.start)
            words[-1] = replace(words[-1], end=turn.end)
            units += _sentence_units(texts, range(first, len(words)), turn.speaker)
        turn_words.append(range(first, len(words)))
    return Sentences(tuple(words), tuple(units), turn_words)


def with_sentences_as_units(conversation: Conversation) -> Conversation:
    """A conversation in `written` text, with its sentences in place of its own units."""
    timeline = Timeline.of(conversation.words)
    units = []
    for speaker, stream in zip(timeline.speakers, timeline.streams, strict=True):
        pauses = timeline.start[stream[1:]] - timeline.end[stream[:-1]]
        another_speaks = np.diff(stream) > 1
        breaks_off = pauses >= _LONG_PAUSE if timeline.timed else another_speaks
        for first, stop in pairwise([0, *(np.flatnonzero(breaks_off) + 1), len(stream)]):
            indices = stream[first:stop].tolist()
            texts = [conversation.words[index].text for index in indices]
            units += _sentence_units(texts, indices, speaker)
    units.sort(key=lambda unit: timeline.rank[unit.words[0]])
    return replace(conversation, units=tuple(units))


def _sentence_units(
    texts: Sequence[str], indices: Sequence[int], speaker: str | None
) -> list[Unit]:
    units = []
    first = 0
    for sentence in split_sentences(texts):
        stop = first + len(sentence)
        units.append(Unit(tuple(indices[first:stop]), speaker, label_of_sentence(sentence[-1])))
        first = stop
    return units


def label_of_sentence(last_word: str) -> str:
    """`question`, `statement` or `fragment`, by the marks after a sentence's last word."""
    marks = punctuation_after(last_word)
    if "?" in marks:
        return "question"
    is_complete = "!" in marks or marks.count(".") == 1
    return "statement" if is_complete else "fragment"
