"""Sets annotators' versions of a conversation side by side, as items that each has judged."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

import numpy as np

from prosact.alignment.projection import project_units, unit_numbers
from prosact.alignment.words import align
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.metrics.pairing import have_same_words
from prosact.metrics.segmentation import Segmentation

Value = str | bool
# Each annotator's value for one item, or None for an annotator who has not judged it.
Coding = tuple[Value | None, ...]


@dataclass(frozen=True)
class Codings:
    """For each kind of item, the number of items that have each coding.

    Attributes:
        segments: The labels of the stretches that remain when the talk is cut at every annotator's
            boundaries. If all have the same boundaries, these are the units.
        words: The labels of words, each of which has that of its unit.
        units: The labels of units. Annotators share one only if they gave it the same words.
        gaps: Whether a unit ends between a word and its speaker's next.
        gaps_within_turns: Those gaps in which no other speaker's word comes.
    """

    segments: Counter[Coding] = field(default_factory=Counter)
    words: Counter[Coding] = field(default_factory=Counter)
    units: Counter[Coding] = field(default_factory=Counter)
    gaps: Counter[Coding] = field(default_factory=Counter)
    gaps_within_turns: Counter[Coding] = field(default_factory=Counter)


def codings_of(conversations: Iterable[Sequence[Conversation | None]]) -> Codings:
    """Takes each annotator's version of each conversation, with None for one that they lack."""
    codings = Codings()
    for versions in conversations:
        present = [version for version in versions if version is not None]
        if len(present) < 2:
            continue
        fullest = max(present, key=lambda version: len(version.words))
        timeline = Timeline.of(fullest.words)
        sides = [_over_words_of(fullest, timeline, version) for version in versions]
        _add_labels(codings, sides)
        _add_gaps(codings, sides, timeline)
        for coding in _wordless_units(versions):
            codings.segments[coding] += 1
            codings.units[coding] += 1
    return codings


def _over_words_of(
    fullest: Conversation, timeline: Timeline, version: Conversation | None
) -> Segmentation:
    """A version's units over the words of the fullest version, whose text may differ a little."""
    if version is None:
        return Segmentation.of(np.full(len(fullest.words), -1), ())
    numbers = unit_numbers(version)
    if not have_same_words(fullest, version):
        alignment = align(fullest, version, timeline)
        own_numbers = unit_numbers(fullest)
        numbers = project_units(alignment, own_numbers, numbers)
        # A dropped word joins its neighbour's unit, but a whole dropped unit has not been judged.
        is_kept = np.isin(own_numbers, own_numbers[alignment.partner >= 0])
        numbers[~is_kept] = -1
    return Segmentation.of(numbers, version.units)


def _add_labels(codings: Codings, sides: Sequence[Segmentation]) -> None:
    labels_by_word = list(zip(*(side.labels for side in sides), strict=True))
    codings.words.update(labels_by_word)

    # The words of a segment are in the same unit for each annotator.
    units_by_word = zip(*(side.numbers.tolist() for side in sides), strict=True)
    labels_by_segment = dict(zip(units_by_word, labels_by_word, strict=True))
    codings.segments.update(labels_by_segment.values())

    labels_by_side = [_labels_by_words_of_unit(side) for side in sides]
    for words in set().union(*labels_by_side):
        codings.units[tuple(labels.get(words) for labels in labels_by_side)] += 1


def _labels_by_words_of_unit(side: Segmentation) -> dict[tuple[int, ...], str | None]:
    words_of = defaultdict(list)
    for word, number in enumerate(side.numbers.tolist()):
        if number >= 0:
            words_of[number].append(word)
    return {tuple(words): side.labels[words[0]] for words in words_of.values()}


def _add_gaps(codings: Codings, sides: Sequence[Segmentation], timeline: Timeline) -> None:
    for stream in timeline.streams:
        ends = [_unit_ends_in_gaps(side.numbers[stream]) for side in sides]
        is_within_turn = np.diff(timeline.rank[stream]) == 1
        codings.gaps.update(zip(*ends, strict=True))
        codings.gaps_within_turns.update(zip(*(own[is_within_turn] for own in ends), strict=True))


def _unit_ends_in_gaps(numbers: np.ndarray) -> np.ndarray:
    """A gap between two words that are both outside any unit has not been judged."""
    before = numbers[:-1]
    after = numbers[1:]
    ends = (before != after).astype(object)
    ends[(before < 0) & (after < 0)] = None
    return ends


def _wordless_units(versions: Sequence[Conversation | None]) -> list[Coding]:
    """Laughs and the like pair up in order, among the annotators who have the usual number."""
    by_annotator = [
        [unit.label for unit in version.units if not unit.words] if version else []
        for version in versions
    ]
    sizes = Counter(len(labels) for labels in by_annotator if labels)
    size = max(sizes, key=lambda size: sizes[size], default=0)
    paired = [labels if len(labels) == size else [None] * size for labels in by_annotator]
    return list(zip(*paired, strict=True))
