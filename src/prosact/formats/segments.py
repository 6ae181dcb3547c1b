"""Stretches of text, as most formats give them, and how they become words and conversations."""

import re
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from typing import Any

from prosact.conversation import Conversation, Seconds, Topic, Unit, Word
from prosact.conversation.text import UNSPACED_LETTER, is_word

# What aligners and decoders write where nothing is said.
SILENCE_MARKS = frozenset({"<eps>", "<sil>", "<SIL>", "!SIL", "<p:>", "<s>", "</s>"})

# An event of a few words, such as [door slams], stays in one piece, so that models pass over it.
_TOKEN = re.compile(r"\[[^\[\]\n]{1,40}\]\S*|\S+")


@dataclass(frozen=True)
class Segment:
    """A subtitle, a row or a line.

    Attributes:
        words: Its words.
        conversation: The conversation's name. None is the one that the file is named after.
        is_unit: Whether it is a unit even without a label.
        speaker: The speaker of a unit that has no words.
        label: Its dialog act, which makes it a unit.
        confidence: The probability of that label.
        topic: A new topic starts wherever this changes.
        topic_label: The name of that topic.
        name: What the file calls its unit, such as a number.
        extra: The `extra` of its unit.
    """

    words: list[Word]
    conversation: str | None = None
    is_unit: bool = False
    speaker: str | None = None
    label: str | None = None
    confidence: float | None = None
    topic: str | None = None
    topic_label: str | None = None
    name: str | None = None
    extra: Mapping[str, Any] | None = None


def words_of(
    text: str,
    speaker: str | None = None,
    start: Seconds | None = None,
    end: Seconds | None = None,
    extra: Mapping[str, Any] | None = None,
) -> list[Word]:
    """Splits a text into words. A mark that stands alone, such as a dash, joins its neighbour.

    The first word gets the start and the last the end. No time between them is made up.
    """
    token_groups: list[list[str]] = []
    group_has_word = False
    for token in _TOKEN.findall(text):
        token_is_word = is_word(token)
        if not token_groups or (token_is_word and group_has_word):
            token_groups.append([])
        token_groups[-1].append(token)
        group_has_word = group_has_word or token_is_word
    words = [Word(" ".join(group), speaker, extra=extra) for group in token_groups]
    return with_edges(words, start, end)


def with_plain_spaces(text: str) -> str:
    """Replaces the non-breaking spaces that word processors put in."""
    return text.replace("\xa0", " ").replace("\u202f", " ")


def with_edges(words: list[Word], start: Seconds | None, end: Seconds | None) -> list[Word]:
    """Gives the first word a start and the last an end, in place, unless they have their own."""
    if words and words[0].start is None and start is not None:
        words[0] = replace(words[0], start=start)
    if words and words[-1].end is None and end is not None:
        words[-1] = replace(words[-1], end=end)
    return words


def join_pieces(pieces: Iterable[Word]) -> list[Word]:
    """Makes words of timed pieces of text, such as a recogniser's tokens or karaoke syllables.

    The pieces keep their white space. One with none before it goes on with the last word.
    """
    words: list[Word] = []
    last_character = " "
    for piece in pieces:
        if not piece.text:
            continue
        new_words = words_of(piece.text, piece.speaker, piece.start, piece.end, piece.extra)
        if words and new_words and words[-1].speaker == piece.speaker:
            is_joined = _is_inside_word(last_character, piece.text[0])
            if is_joined or not is_word(new_words[0].text):
                rest = new_words.pop(0)
                text = words[-1].text + ("" if is_joined else " ") + rest.text
                end = rest.end if is_word(rest.text) else words[-1].end
                words[-1] = replace(words[-1], text=text, end=end)
        words += new_words
        last_character = piece.text[-1]
    return words


def _is_inside_word(before: str, after: str) -> bool:
    if before.isspace() or after.isspace():
        return False
    return not (after.isalnum() and UNSPACED_LETTER.search(before + after))


def split_at_speaker_changes(segment: Segment) -> list[Segment]:
    """A segment for each run of one speaker's words."""
    turns = [list(words) for _, words in groupby(segment.words, key=lambda word: word.speaker)]
    return [replace(segment, words=words) for words in turns] if len(turns) > 1 else [segment]


def conversations_of(
    segments: Iterable[Segment], default_name: str, all_units: bool = False
) -> list[Conversation]:
    """Gathers segments into conversations. The list is empty if they hold no word and no unit.

    Args:
        segments: The segments, in the file's order.
        default_name: The name of the conversation of the segments that name none.
        all_units: Whether each segment with words is a unit, and not only the labelled ones.
    """
    segments_by_name = defaultdict(list)
    for segment in segments:
        segments_by_name[segment.conversation or default_name].append(segment)
    conversations = [
        _conversation(name, own_segments, all_units)
        for name, own_segments in segments_by_name.items()
    ]
    if not any(conversation.words or conversation.units for conversation in conversations):
        return []
    return conversations


def _conversation(name: str, segments: Sequence[Segment], all_units: bool) -> Conversation:
    words: list[Word] = []
    units = []
    topics = []
    current_topic = None
    for segment in segments:
        if segment.words and segment.topic not in (None, current_topic):
            topics.append(Topic(len(words), segment.topic_label))
            current_topic = segment.topic
        if segment.is_unit or segment.label is not None or (all_units and segment.words):
            indices = tuple(range(len(words), len(words) + len(segment.words)))
            speaker = segment.words[0].speaker if segment.words else segment.speaker
            units.append(Unit(indices, speaker, segment.label, segment.confidence, segment.extra))
        words += segment.words
    return Conversation(name, tuple(words), tuple(units), tuple(topics))
