"""Puts a conversation together from words that were read speaker by speaker or row by row."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from prosact.conversation import Conversation, Topic, Unit, Word
from prosact.conversation.timeline import Timeline

# A topic's label, and the indices of words in it. The earliest of them starts the topic.
TopicWords = tuple[str | None, Sequence[int]]


def in_time_order(
    name: str,
    words: Sequence[Word],
    units: Iterable[Unit],
    topics: Iterable[TopicWords] = (),
    extra: Mapping[str, Any] | None = None,
) -> Conversation:
    """A conversation whose words, units and topics are sorted by time.

    Args:
        name: The conversation's id.
        words: Each speaker's words in their own order. The speakers may be interleaved in any way.
        units: Units whose indices point into `words`. Each must have a word.
        topics: The topics, in any order. The first in time is made to start at the first word.
        extra: What else to note about the conversation.
    """
    timeline = Timeline.of(words)
    new_index = timeline.rank.tolist()
    sorted_words = tuple(words[index] for index in timeline.order)

    moved = [replace(unit, words=tuple(new_index[index] for index in unit.words)) for unit in units]
    sorted_units = tuple(sorted(moved, key=lambda unit: unit.words[0]))

    label_at = {}
    for label, indices in topics:
        if indices:
            label_at[min(new_index[index] for index in indices)] = label
    sorted_topics = [Topic(first_word, label_at[first_word]) for first_word in sorted(label_at)]
    if sorted_topics:
        sorted_topics[0] = replace(sorted_topics[0], first_word=0)
    return Conversation(name, sorted_words, sorted_units, tuple(sorted_topics), extra=extra)
