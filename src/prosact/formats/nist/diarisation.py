"""Gives a transcript the speakers that a diariser wrote to an RTTM file."""

from collections import defaultdict, deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import lru_cache
from pathlib import Path

from prosact.base.storage import read_text
from prosact.conversation import Conversation, Seconds
from prosact.conversation.timeline import Timeline
from prosact.errors import FileError
from prosact.formats.intervals import Interval
from prosact.formats.nist.rttm import rows_of
from prosact.formats.source import Source


def with_speakers(
    conversation: Conversation, path: Path, encoding: str | None = None
) -> Conversation:
    """Gives each word to the turn that it overlaps most, or else to the nearest.

    Args:
        conversation: A transcript with times.
        path: An RTTM file with `SPEAKER` lines. If it covers several recordings, one of them
            must have the conversation's name.
        encoding: The file's code page, if it is not Unicode.

    Raises:
        FileError: If the file has no turns for the conversation, or the words have no times.
    """
    by_recording = _turns_by_recording(read_text(path, encoding), path)
    recording = next(iter(by_recording)) if len(by_recording) == 1 else conversation.id
    turns = by_recording.get(recording)
    if not turns:
        raise FileError(
            path,
            f"has no SPEAKER lines for {conversation.id!r}. Its second field must be that name.",
        )
    timeline = Timeline.of(conversation.words)
    if not timeline.timed:
        raise FileError(
            path,
            f"gives speakers by time, and {conversation.id} has no times. Align it with --audio.",
        )
    starts, ends = (times.tolist() for times in timeline.spread())
    words = list(conversation.words)
    for index, turn in _best_turns(starts, ends, turns):
        words[index] = replace(words[index], speaker=turn.speaker)
    units = [replace(unit, speaker=None) if unit.words else unit for unit in conversation.units]
    return replace(conversation, words=tuple(words), units=tuple(units))


@lru_cache(maxsize=1)  # one file may serve thousands of conversations
def _turns_by_recording(text: str, path: Path) -> dict[str, list[Interval]]:
    turns = defaultdict(list)
    for row in rows_of(Source(path, text)):
        if row.kind == "SPEAKER" and row.start is not None and row.end is not None:
            turns[row.recording].append(Interval(row.start, row.end, None, row.speaker))
    return dict(turns)


def _best_turns(
    starts: Sequence[Seconds], ends: Sequence[Seconds], turns: Sequence[Interval]
) -> Iterator[tuple[int, Interval]]:
    """Each word's index and its turn. A sweep through time keeps only the turns that are near."""
    waiting = deque(sorted(turns, key=lambda turn: turn.start))
    near: list[Interval] = []
    for index in sorted(range(len(starts)), key=starts.__getitem__):
        start = starts[index]
        end = ends[index]
        while waiting and (not near or near[-1].start <= end):
            near.append(waiting.popleft())
        last_end = max((turn.end for turn in near if turn.end < start), default=start)
        near = [turn for turn in near if turn.end >= last_end]
        fits = [_fit(turn, start, end) for turn in near]
        yield index, near[fits.index(max(fits))]


def _fit(turn: Interval, start: Seconds, end: Seconds) -> float:
    """The overlap of a turn and a word, which is negative for a gap between them."""
    # Of turns that all hold a word, the shortest is likeliest, since it was marked for a reason.
    length_penalty = 1e-9 * (turn.end - turn.start)
    return min(turn.end, end) - max(turn.start, start) - length_penalty
