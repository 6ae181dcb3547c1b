"""From a conversation to tiers of intervals."""

from collections.abc import Sequence
from itertools import pairwise

from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.formats.intervals import Interval, intervals_of, only_one
from prosact.formats.tiers.reading import UNLABELLED
from prosact.formats.tiers.roles import Tier


def to_tiers(conversations: Sequence[Conversation], format_name: str) -> list[Tier]:
    """Each speaker's tiers of words, of acts and of any functions, and a tier of topics.

    Raises:
        ProsactError: Unless there is one conversation, with times, in which no two units of one
            speaker overlap.
    """
    conversation = only_one(conversations, format_name)
    words, units = intervals_of(conversation, format_name)
    tiers = []
    for speaker in dict.fromkeys(word.speaker for word in words):
        prefix = "" if speaker is None else f"{speaker} - "
        own_words = [word for word in words if word.speaker == speaker]
        tiers.append(Tier(f"{prefix}words", own_words, speaker))

        own_units = [unit for unit in units if unit.speaker == speaker]
        own_units.sort(key=lambda unit: unit.start)
        if any(after.start < before.end for before, after in pairwise(own_units)):
            raise ProsactError(
                f"{format_name} cannot hold {conversation.id}: a speaker's units overlap. "
                "Write .jsonl or .csv."
            )
        if own_units:
            acts = [unit._replace(text=unit.text or UNLABELLED) for unit in own_units]
            tiers.append(Tier(f"{prefix}acts", acts, speaker))
        functions = [unit._replace(text=unit.function) for unit in own_units if unit.function]
        if functions:
            tiers.append(Tier(f"{prefix}functions", functions, speaker))
    if conversation.topics:
        tiers.append(_topic_tier(conversation, words))
    return tiers


def _topic_tier(conversation: Conversation, words: Sequence[Interval]) -> Tier:
    label_at = {
        words[topic.first_word].start: topic.label or UNLABELLED for topic in conversation.topics
    }
    edges = [*sorted(label_at), max(word.end for word in words)]
    return Tier("topics", [Interval(start, end, label_at[start]) for start, end in pairwise(edges)])
