"""Settles what a file's times mean: their unit, their origin, and whether they can be used."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import UTC, datetime
from itertools import groupby, pairwise
from statistics import median

from prosact.conversation import Seconds
from prosact.formats.segments import Segment
from prosact.formats.source import Source

SLOWEST_PACE = 20.0  # seconds a word, beyond which times cannot be seconds

USUAL_PACE = (0.08, 1.5)  # seconds a word
_FEWEST_TO_INFER = 3  # timed stretches that show the unit of time
_EARLIEST_DATE = 1e9  # seconds since 1970, which is in 2001
_MOST_UNTIMED_TURNS = 0.25


def seconds_or_date(text: str, source: Source, line: int | None) -> Seconds | None:
    """A time in seconds. An ISO date and time counts from 1970, which `settle_times` mends."""
    if text[4:5] == "-" and ":" in text:
        try:
            moment = datetime.fromisoformat(text)
            return moment.replace(tzinfo=moment.tzinfo or UTC).timestamp()
        except ValueError:
            pass  # the next line says what is wrong
    return source.seconds(text, line)


def settle_times(
    segments: list[Segment], source: Source, line: int | None = None, usually_ms: bool = False
) -> list[Segment]:
    """Turns times whose unit the file does not state into seconds from the start.

    Whole numbers are milliseconds if only then the words come at the pace of speech.

    Args:
        segments: Segments whose times are the file's numbers.
        source: The file.
        line: The line that an error names.
        usually_ms: Whether the file looks like the work of a tool that writes milliseconds.

    Raises:
        FileError: If the times are too slow for seconds, and not clearly milliseconds.
    """
    times = _times(segments)
    if not times:
        return segments
    if min(times) > _EARLIEST_DATE:
        per_second = 1000 if min(times) > _EARLIEST_DATE * 1000 else 1
        return from_first_time(_divided(segments, per_second), source)

    measured_paces = paces_within_stretches(segments)
    paces = measured_paces or _paces_between_starts(segments)
    if not paces or median(paces) <= SLOWEST_PACE:
        return segments
    pace = median(paces)
    fits_ms = len(paces) >= _FEWEST_TO_INFER and USUAL_PACE[0] <= pace / 1000 <= USUAL_PACE[1]
    if all(time == int(time) for time in times) and (usually_ms or fits_ms):
        if not usually_ms:
            source.notice("took its times as milliseconds, since they are too slow for seconds")
        return _divided(segments, 1000)
    if not measured_paces:  # messages may well come minutes apart
        source.notice("has times that are very far apart. Check that they are in seconds")
        return segments
    raise source.error(
        f"would have words that last {pace:.0f} s. If its times are milliseconds, name the "
        "columns start_ms and end_ms, or give --columns start_ms=NAME,end_ms=NAME.",
        line,
    )


def from_first_time(segments: list[Segment], source: Source) -> list[Segment]:
    """Counts each conversation's times of day from its first one."""
    origins: dict[str | None, Seconds] = {}
    for segment in segments:
        for time in _times([segment]):
            origins[segment.conversation] = min(time, origins.get(segment.conversation, time))
    source.notice("counted its times of day from the first, so they may not match a recording")
    return [_retimed(segment, origins.get(segment.conversation, 0.0)) for segment in segments]


def without_sparse_times(segments: list[Segment], source: Source) -> list[Segment]:
    """Drops the times if many turns have none.

    Words are put in order by their times. A time mark every few minutes would tear the turns
    between two marks out of their order, so the file's own order is the better guide.
    """
    words = [word for segment in segments for word in segment.words]
    turns = [list(turn) for _, turn in groupby(words, key=lambda word: word.speaker)]
    untimed = sum(turn[0].start is None and turn[-1].end is None for turn in turns)
    if untimed <= _MOST_UNTIMED_TURNS * len(turns) or not _times(segments):
        return segments
    source.notice("left out its time marks, since too few turns have one")
    return [
        replace(segment, words=[replace(word, start=None, end=None) for word in segment.words])
        for segment in segments
    ]


def end_before_next_start(segments: Sequence[Segment]) -> None:
    """Cuts, in place, the ends of captions that stay on screen while the next one is spoken."""
    spoken = [segment.words for segment in segments if segment.words]
    for words, next_words in pairwise(spoken):
        latest_start = max(word.start or 0.0 for word in words)
        next_start = next_words[0].start
        end = words[-1].end
        if next_start is not None and end is not None and latest_start < next_start < end:
            words[-1] = replace(words[-1], end=next_start)


def _times(segments: Sequence[Segment]) -> list[Seconds]:
    words = (word for segment in segments for word in segment.words)
    return [time for word in words for time in (word.start, word.end) if time is not None]


def paces_within_stretches(segments: Sequence[Segment]) -> list[float]:
    """Seconds a word, in each run of words from a known start to the next known end."""
    paces = []
    for segment in segments:
        start = None
        first = 0
        for index, word in enumerate(segment.words):
            if word.start is not None:
                start = word.start
                first = index
            if start is not None and word.end is not None:
                paces.append((word.end - start) / (index - first + 1))
    return paces


def _paces_between_starts(segments: Sequence[Segment]) -> list[float]:
    words = [word for segment in segments for word in segment.words]
    starts = [(index, word.start) for index, word in enumerate(words) if word.start is not None]
    return [
        (next_start - start) / (next_index - index)
        for (index, start), (next_index, next_start) in pairwise(starts)
    ]


def _divided(segments: Sequence[Segment], per_second: int) -> list[Segment]:
    return [_retimed(segment, per_second=per_second) for segment in segments]


def _retimed(segment: Segment, origin: Seconds = 0.0, per_second: int = 1) -> Segment:
    def converted(time: Seconds | None) -> Seconds | None:
        return None if time is None else round((time - origin) / per_second, 6)

    words = [
        replace(word, start=converted(word.start), end=converted(word.end))
        for word in segment.words
    ]
    return replace(segment, words=words)
