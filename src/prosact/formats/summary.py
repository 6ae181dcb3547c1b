"""What reading says to the user: the format, the counts, and whatever was left out."""

import logging
from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from pathlib import Path

from prosact.conversation import Conversation
from prosact.formats.source import Notice

log = logging.getLogger(__name__)

_MOST_EXAMPLES = 6


@dataclass(frozen=True)
class _Reading:
    """The counts of one file. They are kept in place of its words, which may be many."""

    path: Path
    format_title: str
    conversations: int
    words: int
    speakers: int  # in the conversation that has most
    seconds: float
    notices: Mapping[Notice, Collection[str]]


_readings: ContextVar[list[_Reading] | None] = ContextVar("readings", default=None)


@contextmanager
def summarised_reading() -> Iterator[None]:
    """Logs one line about all the files that `read` reads inside the outermost such block.

    The line gives the format and the counts of words, speakers and minutes. A notice that holds
    for many of the files is also logged once, with their number.
    """
    if _readings.get() is not None:
        yield
        return
    readings: list[_Reading] = []
    token = _readings.set(readings)
    try:
        yield
    finally:
        _readings.reset(token)
        if readings:
            log.info("%s", _summary(readings))
            _log_notices(readings)


def report_reading(
    path: Path,
    format_title: str,
    conversations: Sequence[Conversation],
    notices: Mapping[Notice, Collection[str]],
) -> None:
    """Adds a file to the open summary. If none is open, only its notices are logged, at once.

    Args:
        path: The file.
        format_title: The format's name as a user knows it.
        conversations: What was read from the file.
        notices: For each notice, such as "left out the tiers", the things that it names.
    """
    reading = _Reading(
        path,
        format_title,
        conversations=len(conversations),
        words=sum(len(conversation.words) for conversation in conversations),
        speakers=max(_count_speakers(conversation) for conversation in conversations),
        seconds=sum(_duration(conversation) for conversation in conversations),
        notices=notices,
    )
    readings = _readings.get()
    if readings is None:
        _log_notices([reading])
    else:
        readings.append(reading)


def _count_speakers(conversation: Conversation) -> int:
    return len({word.speaker for word in conversation.words} - {None})


def _duration(conversation: Conversation) -> float:
    times = [word.start for word in conversation.words] + [word.end for word in conversation.words]
    known = [time for time in times if time is not None]
    return max(known) - min(known) if known else 0.0


def _summary(readings: Sequence[_Reading]) -> str:
    files = str(readings[0].path) if len(readings) == 1 else f"{len(readings):,} files"
    titles = Counter(reading.format_title for reading in readings)
    formats = readings[0].format_title
    if len(titles) > 1:
        formats = ", ".join(f"{title} ({count:,})" for title, count in titles.most_common())

    conversations = sum(reading.conversations for reading in readings)
    speakers = max(reading.speakers for reading in readings)
    seconds = sum(reading.seconds for reading in readings)
    counts = [_counted(sum(reading.words for reading in readings), "word")]
    if not speakers:
        counts.append("no speakers named")
    elif conversations == 1:
        counts.append(_counted(speakers, "speaker"))
    else:
        counts.append(f"up to {_counted(speakers, 'speaker')} in each")
    if conversations > 1:
        counts.insert(1, f"{conversations:,} conversations")
    counts.append(f"{seconds / 60:,.1f} minutes" if seconds else "no times")
    return f"Read {files} as {formats}: {', '.join(counts)}."


def _counted(count: int, noun: str) -> str:
    return f"1 {noun}" if count == 1 else f"{count:,} {noun}s"


def _log_notices(readings: Sequence[_Reading]) -> None:
    readings_with = defaultdict(list)
    for reading in readings:
        for notice in reading.notices:
            readings_with[notice].append(reading)
    for notice, group in readings_with.items():
        files = str(group[0].path)
        if len(group) > 1:
            files += f" and {_counted(len(group) - 1, 'more file')}"
        named = [thing for reading in group for thing in reading.notices[notice]]
        remedy = f" {notice.remedy}." if notice.remedy else ""
        log.warning("%s: %s%s.%s", files, notice.statement, _examples(named), remedy)


def _examples(things: Sequence[str]) -> str:
    distinct = list(dict.fromkeys(things))
    if not distinct:
        return ""
    listed = ": " + ", ".join(distinct[:_MOST_EXAMPLES])
    if len(distinct) > _MOST_EXAMPLES:
        listed += f" and {len(distinct) - _MOST_EXAMPLES:,} more"
    return listed
