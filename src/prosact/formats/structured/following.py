"""The one reader that follows any layout."""

import math
import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from itertools import groupby
from pathlib import PurePosixPath

from prosact.conversation import Word
from prosact.conversation.text import spoken
from prosact.formats.intervals import SpeakerTurns
from prosact.formats.segments import (
    Segment,
    join_pieces,
    split_at_speaker_changes,
    with_edges,
    words_of,
)
from prosact.formats.source import Source
from prosact.formats.structured.layouts import ROWS, Layout
from prosact.formats.structured.paths import Found, find, first_value
from prosact.formats.structured.punctuation import punctuated, with_marks_joined
from prosact.formats.structured.values import Values

_CONTROL_TOKEN = re.compile(r"\[_\w+\]|<\|[^|]*\|>")  # whisper.cpp's [_BEG_] and <|endoftext|>
_NOT_SPEAKERS = ("system", "developer", "tool", "function")  # roles in chat logs


def follow(value: object, layout: Layout, source: Source, line: int) -> list[Segment]:
    """The segments of one record.

    Args:
        value: The record.
        layout: Where it keeps its speech.
        source: The file.
        line: The line on which the record starts, which errors name.
    """
    record = Found(value)
    values = Values(layout, source, line)
    segments = []
    for part in _with_plain_recordings(find(record, layout.segments)):
        if values.get(part.value, "speaker") in _NOT_SPEAKERS and _is_message(part, values):
            source.leave_out("the messages of", values.get(part.value, "speaker"))
        else:
            segments.append(_segment(part, layout, values, source))
    if layout.has_word_pieces:
        _join_split_words(segments, record, layout, values)
    if layout.last_segment_repeats:
        recordings = groupby(segments, key=lambda segment: segment.conversation)
        segments = [item for _, own in recordings for item in _without_repeat(list(own))]
    if layout.turns:
        turns = _speaker_turns(find(record, layout.turns), layout, values)
        segments = [replace(item, words=turns.attribute(item.words)) for item in segments]
    return [turn for segment in segments for turn in split_at_speaker_changes(segment)]


def _with_plain_recordings(parts: list[Found]) -> list[Found]:
    """One recording keeps the file's name. Several have theirs, without address or suffix."""
    addresses = {part.recording for part in parts if part.recording}
    names = {address: PurePosixPath(address).stem for address in addresses}
    if len(set(names.values())) < len(names):
        return parts
    return [
        part._replace(recording=names.get(part.recording or "") if len(names) > 1 else None)
        for part in parts
    ]


def _is_message(part: Found, values: Values) -> bool:
    """In a spoken dialogue system's log, `system` is a speaker, and has no key named `role`."""
    return bool(first_value(part.value, "role | from")) and not values.get(part.value, "label")


def _segment(part: Found, layout: Layout, values: Values, source: Source) -> Segment:
    speaker = values.name(part, "speaker")
    channel = values.name(part, "channel")
    if channel is None and part.channel is not None:
        channel = str(part.channel)
    own = Found(part.value)
    label = values.name(own, "label") if layout is ROWS else None
    confidence = values.confidence(part.value)

    items = [found.value for found in find(own, layout.words)]
    pieces = [_piece(item, speaker, channel, values) for item in items]
    if layout.has_word_pieces:
        words = join_pieces(pieces)
    else:
        words = with_marks_joined(pieces, [values.get(item, "side") for item in items])
    if not words or (layout.has_word_pieces and not _spell(words, values.text(part.value))):
        extra = _extra(None if label else confidence, channel)
        words = words_of(values.text(part.value) or "", speaker, extra=extra)
        if not items and values.text(part.value) is None:
            source.leave_out("the records with no text", str(part.value))
    else:
        words = punctuated(words, values.text(part.value) or "")
    if words and all(word.start is None for word in words):
        with_edges(words, *values.span(part.value))
    conversation = values.name(part, "conversation") or part.recording
    return Segment(words, conversation, speaker=speaker, label=label, confidence=confidence)


def _piece(item: object, speaker: str | None, channel: str | None, values: Values) -> Word:
    """A word as the record gives it, which may be a space, a mark, or several words."""
    text = _CONTROL_TOKEN.sub("", values.text(item) or "")
    if isinstance(item, dict) and item.get("type") == "audio_event":
        text = f"[{text.strip('()[] ')}]"
    own = Found(item)
    extra = _extra(values.confidence(item), values.name(own, "channel") or channel)
    return Word(text, values.name(own, "speaker") or speaker, *values.span(item), extra=extra)


def _extra(confidence: float | None, channel: str | None) -> dict[str, object] | None:
    extra = {"confidence": confidence, "channel": channel}
    return {key: value for key, value in extra.items() if value is not None} or None


def _spell(words: Sequence[Word], text: str | None) -> bool:
    """Tokens may cut a character in two, and then the segment's text is the one to trust."""
    return "".join(word.text for word in words).replace(" ", "") == "".join((text or "").split())


def _join_split_words(
    segments: Sequence[Segment], record: Found, layout: Layout, values: Values
) -> None:
    """Moves the rest of a word to the segment in which it began, in place."""
    texts = [values.text(part.value) or "" for part in find(record, layout.segments)]
    if not any(text.startswith(" ") for text in texts):
        return
    earlier: list[Word] = []
    for segment, text in zip(segments, texts, strict=False):
        if earlier and segment.words and not text.startswith(" "):
            joined = join_pieces([earlier[-1], segment.words[0]])
            if len(joined) == 1:
                earlier[-1] = replace(earlier[-1], text=joined[0].text, end=joined[0].end)
                del segment.words[0]
        earlier = segment.words or earlier


def _without_repeat(segments: list[Segment]) -> list[Segment]:
    """With diarisation, Google's last result holds every word again, now with its speaker."""
    spoken_segments = [segment for segment in segments if segment.words]
    if len(spoken_segments) < 2:
        return segments
    first = spoken_segments[0].words
    last = spoken_segments[-1].words
    has_speakers = any(word.speaker for word in last)
    has_same_start = spoken(last[0].text) == spoken(first[0].text) and len(last) >= len(first)
    is_later = (last[0].end or 0.0) > (first[-1].end or math.inf)
    return spoken_segments[-1:] if has_speakers and has_same_start and not is_later else segments


def _speaker_turns(turns: Sequence[Found], layout: Layout, values: Values) -> SpeakerTurns:
    role = "turn_speaker" if "turn_speaker" in layout.fields else "speaker"
    starts_and_speakers = []
    for turn in turns:
        start, _ = values.span(turn.value)
        speaker = values.name(Found(turn.value), role)
        if start is not None and speaker:
            starts_and_speakers.append((start, speaker))
    return SpeakerTurns(starts_and_speakers)


def with_channels_as_speakers(segments: Sequence[Segment]) -> list[Segment]:
    """Names speakers after their channels, where a recording has several.

    A word with no speaker gets its channel's name. Some recognisers number the speakers of each
    channel afresh, so a number that is on two channels gets the channel's name too.
    """
    channels_of = defaultdict(set)
    for segment in segments:
        for word in segment.words:
            if word.extra and "channel" in word.extra:
                channels_of[word.speaker].add(word.extra["channel"])
    if len(set().union(*channels_of.values())) < 2:
        return list(segments)
    numbers_repeat = any(
        speaker and speaker.isdigit() and len(channels) > 1
        for speaker, channels in channels_of.items()
    )

    def renamed(word: Word) -> Word:
        channel = (word.extra or {}).get("channel")
        if channel is None or (word.speaker and not numbers_repeat):
            return word
        name = f"channel {channel}" if channel.isdigit() else channel
        return replace(word, speaker=f"{name} speaker {word.speaker}" if word.speaker else name)

    renamed_segments = [replace(item, words=list(map(renamed, item.words))) for item in segments]
    return [turn for segment in renamed_segments for turn in split_at_speaker_changes(segment)]
