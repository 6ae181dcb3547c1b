"""Finds each annotator's version of each conversation."""

from collections import Counter
from collections.abc import Mapping, Sequence

from prosact.alignment.words import align
from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import Conversation
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.metrics.pairing import have_same_words

Versions = list[Conversation | None]

# Annotators may correct a transcript, but not this share of the shorter version's words.
_MOST_CHANGED_WORDS = 0.5


def side_by_side(annotations: Mapping[str, Sequence[Conversation]]) -> list[Versions]:
    """The conversations that several annotators have, with None for an annotator who lacks one.

    Versions are matched by their ids, or else by their words. If every annotator has just one
    conversation, those are matched. Warnings say what is missing, and whose words differ.

    Args:
        annotations: Each annotator's conversations, by the annotator's name.

    Raises:
        ProsactError: An annotator has no units or shares no conversation, or two versions of a
            conversation have little in common.
    """
    for name, conversations in annotations.items():
        if not any(conversation.units for conversation in conversations):
            raise ProsactError(
                f"{name} has no units. Give files with labels, or add --segments to take each "
                "row, line or subtitle as a unit."
            )
    matched = _matched(annotations)
    shared = [versions for versions in matched if len(versions) > 1]
    for name in annotations:
        if not any(name in versions for versions in shared):
            raise ProsactError(
                f"{name} has no conversation in common with another annotator. Give the versions "
                "of a conversation the same file name or id."
            )
    with counted_notices():
        for versions in matched:
            _check(versions, list(annotations))
    return [[versions.get(name) for name in annotations] for versions in shared]


def _matched(annotations: Mapping[str, Sequence[Conversation]]) -> list[dict[str, Conversation]]:
    if all(len(conversations) == 1 for conversations in annotations.values()):
        return [{name: conversations[0] for name, conversations in annotations.items()}]

    by_id: dict[tuple[str, int], dict[str, Conversation]] = {}
    for name, conversations in annotations.items():
        times_seen: Counter[str] = Counter()  # Conversations that share an id pair up in order.
        for conversation in conversations:
            times_seen[conversation.id] += 1
            key = (conversation.id, times_seen[conversation.id])
            by_id.setdefault(key, {})[name] = conversation

    # Files are often named after their annotator, as in call1_ana.csv and call1_ben.csv.
    by_words: dict[tuple[str, ...], list[dict[str, Conversation]]] = {}
    for versions in by_id.values():
        first = next(iter(versions.values()))
        words = sorted(spoken(word.text) for word in first.words)
        alike = by_words.setdefault(tuple(words), [])
        others = next((others for others in alike if others.keys().isdisjoint(versions)), None)
        if others is None:
            alike.append(versions)
        else:
            others.update(versions)
    return [versions for alike in by_words.values() for versions in alike]


def _check(versions: Mapping[str, Conversation], annotators: Sequence[str]) -> None:
    fullest_name = max(versions, key=lambda name: len(versions[name].words))
    fullest = versions[fullest_name]
    if len(versions) == 1:
        notice_about(fullest.id, f"no annotator but {fullest_name}, and cannot be compared.")
        return
    num_wordless = {sum(not unit.words for unit in version.units) for version in versions.values()}
    if len(num_wordless) > 1:
        notice_about(fullest.id, "units without words that cannot be paired, and are left out.")
    for name in annotators:
        version = versions.get(name)
        if version is None:
            notice_about(fullest.id, f"no version in {name}, so only the others are compared.")
        elif not have_same_words(fullest, version):
            errors = align(fullest, version, Timeline.of(fullest.words)).errors
            changed_words = errors - (len(fullest.words) - len(version.words))
            if changed_words > _MOST_CHANGED_WORDS * len(version.words):
                raise ProsactError(
                    f"{fullest.id} in {fullest_name} and {version.id} in {name} have few words in "
                    "common. Give each annotator's version of the same conversation."
                )
            notice_about(fullest.id, f"other words in {name}, which are aligned with the others'.")
