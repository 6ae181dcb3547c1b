"""From tiers of intervals to a conversation."""

from bisect import bisect_left, bisect_right
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prosact.conversation import Conversation, Phone, Topic, Word
from prosact.conversation.timeline import Timeline
from prosact.formats.cleaning import cleaned
from prosact.formats.intervals import Interval, SpeakerTurns, units_within
from prosact.formats.notation.conventions import NO_NOTATION
from prosact.formats.segments import SILENCE_MARKS, Segment, words_of
from prosact.formats.source import Source
from prosact.formats.tiers.roles import Role, Tier, with_roles

# Aligners also write these two for a silence and for a short pause.
TIER_SILENCES = SILENCE_MARKS | {"sil", "sp"}
UNLABELLED = "-"  # the text of a unit or a topic with no label, since an empty interval is none


def from_tiers(tiers: Sequence[Tier], source: Source) -> list[Conversation] | list[Segment]:
    """A segment for each utterance, or a conversation if tiers hold words, phones, acts or topics.

    Raises:
        FileError: If no tier holds speech, or two have one role for one speaker.
    """
    tiers = [tier for tier in with_roles(tiers, source) if tier.intervals]
    _refuse_twins(tiers, source)
    spoken = [tier for tier in tiers if tier.role in (Role.WORDS, Role.UTTERANCES)]
    if tiers and not spoken:
        names = ", ".join(repr(tier.name) for tier in tiers)
        raise source.error(f"has no tier that seems to hold speech. Give --tiers from: {names}.")
    source.leave_out("the tiers", *(tier.name for tier in _with_role(tiers, Role.OTHER)))

    segments = _segments(spoken, _with_role(tiers, Role.SPEAKERS), source)
    structured_roles = (Role.WORDS, Role.PHONES, Role.ACTS, Role.TOPICS)
    if not any(tier.role in structured_roles for tier in tiers):
        source.leave_out("the tiers", *(tier.name for tier in _with_role(tiers, Role.FUNCTIONS)))
        return segments
    if all(tier.role is Role.WORDS for tier in spoken):
        source.assume_notation(NO_NOTATION)
    words = [word for segment in cleaned(segments, source) for word in segment.words]
    if not words:
        return []
    for tier in _with_role(tiers, Role.PHONES):
        _add_phones(words, tier, source, is_everyones=len(spoken) == 1 and not tier.speaker)
    acts = [
        interval._replace(text=_label(interval), speaker=tier.speaker)
        for tier in _with_role(tiers, Role.ACTS)
        for interval in tier.intervals
    ]
    for tier in _with_role(tiers, Role.FUNCTIONS):
        _add_functions(acts, tier, source)
    topics = [interval for tier in _with_role(tiers, Role.TOPICS) for interval in tier.intervals]
    units = units_within(words, acts, source)
    return [Conversation(source.name, tuple(words), units, _topics(words, topics))]


def _with_role(tiers: Sequence[Tier], role: Role) -> list[Tier]:
    return [tier for tier in tiers if tier.role is role]


def _refuse_twins(tiers: Sequence[Tier], source: Source) -> None:
    seen = set()
    for tier in tiers:
        if tier.role in (Role.WORDS, Role.ACTS) and (tier.role, tier.speaker) in seen:
            raise source.error(
                f"two tiers hold the same speaker's {tier.role.value}s, such as {tier.name!r}. "
                f"Name them by speaker, as in 'A - {tier.role.value}s', or choose with --tiers."
            )
        seen.add((tier.role, tier.speaker))


def _segments(
    spoken: Sequence[Tier], speaker_tiers: Sequence[Tier], source: Source
) -> list[Segment]:
    """A tier of speakers' names counts when one tier holds everyone's speech."""
    turns = [(turn.start, turn.text or "") for tier in speaker_tiers for turn in tier.intervals]
    takes_turns = bool(turns) and len(spoken) == 1
    if not takes_turns:
        source.leave_out("the tiers", *(tier.name for tier in speaker_tiers))
    intervals = [
        interval._replace(speaker=None if takes_turns else tier.speaker)
        for tier in spoken
        for interval in tier.intervals
    ]
    speaker_turns = SpeakerTurns(turns)
    segments = []
    for interval in sorted(intervals, key=lambda interval: interval.start):
        text = interval.text or ""
        if text in TIER_SILENCES:
            source.leave_out("the marks of silence", text)
            continue
        words = words_of(text, interval.speaker, interval.start, interval.end)
        segments.append(Segment(speaker_turns.attribute(words) if takes_turns else words))
    return segments


def _label(interval: Interval) -> str | None:
    return None if interval.text == UNLABELLED else interval.text


def _add_functions(acts: list[Interval], tier: Tier, source: Source) -> None:
    """Gives each function to the act of the tier's speaker that holds its middle, in place."""
    own = sorted(
        (act.start, place) for place, act in enumerate(acts) if act.speaker == tier.speaker
    )
    for interval in tier.intervals:
        middle = (interval.start + interval.end) / 2
        num_begun = bisect_right(own, (middle, len(acts)))
        place = own[num_begun - 1][1] if num_begun else None
        if place is None or acts[place].end < middle or acts[place].function:
            source.leave_out("intervals that have no act of their own, in the tiers", tier.name)
        else:
            acts[place] = acts[place]._replace(function=interval.text)


def _add_phones(words: list[Word], tier: Tier, source: Source, is_everyones: bool) -> None:
    """Gives each timed word of the tier's speaker the phones whose middles it holds, in place."""
    phones = [
        Phone(interval.text, interval.start, interval.end)
        for interval in tier.intervals
        if interval.text and interval.text not in TIER_SILENCES
    ]
    middles = [(phone.start + phone.end) / 2 for phone in phones]
    is_used = False
    for index, word in enumerate(words):
        is_own = is_everyones or word.speaker == tier.speaker
        if is_own and word.start is not None and word.end is not None:
            own = phones[bisect_left(middles, word.start) : bisect_left(middles, word.end)]
            words[index] = replace(word, phones=tuple(own))
            is_used = True
    if not is_used:
        source.leave_out("the tiers", tier.name)


def _topics(words: Sequence[Word], intervals: Sequence[Interval]) -> tuple[Topic, ...]:
    timeline = Timeline.of(words)
    starts, ends = (times[timeline.order] for times in timeline.spread())
    topics = []
    for interval in intervals:
        if (ends > interval.start).any():
            # A boundary drawn by hand lies near a word's start, on either side of it.
            nearest = np.abs(starts - interval.start).argmin()
            topics.append(Topic(int(timeline.order[nearest]), _label(interval)))
    return tuple(topics)
