"""The report of a prediction: a summary, a timeline, and a transcript to play and correct.

The page's script, in `templates/editor/`, takes over the rows that are written here.
"""

import base64
import gzip
import hashlib
import json
import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

import numpy as np

from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import Conversation, Seconds, Topic
from prosact.conversation.annotations import function_of
from prosact.conversation.checks import is_checked
from prosact.conversation.timeline import Timeline
from prosact.formats import jsonl
from prosact.formats.turns import in_reading_order
from prosact.labels import LabelNames
from prosact.labels.known_sets import label_set
from prosact.report.acts import offered_acts
from prosact.report.lines import LONGEST_LINE, topic_numbers
from prosact.report.page import colours, write_page
from prosact.report.summary.measures import MEASURES
from prosact.report.summary.speakers import Summary

_TICK_STEPS = (1, 2, 5, 10, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200)  # seconds
_MOST_TICKS = 10
_SPARE_COLOURS = 16  # for the acts that a person types in


@dataclass
class _Row:
    """A line of the transcript: a unit, or a run of words that are in no unit."""

    unit: int | None  # its index among the conversation's units
    words: tuple[int, ...]
    speaker: str | None
    text: str
    label: str | None
    confidence: float | None
    function: str | None
    function_confidence: float | None
    is_checked: bool
    start: Seconds | None  # None for a unit with no words
    end: Seconds | None
    topics: list[tuple[int, Topic]]  # those that start here, with their numbers
    contour: str = ""


@dataclass(frozen=True)
class _Section:
    """What the template shows of one conversation."""

    conversation: Conversation
    summary: Summary
    rows: list[_Row]
    timed: bool
    start: Seconds
    length: Seconds
    ticks: list[Seconds]
    num_topics: int
    audio: str | None  # WebM, in base64
    data: str  # what the page's editor needs: gzipped JSON, in base64


def write_report(
    conversations: Sequence[Conversation], path: Path, names: LabelNames | None = None
) -> None:
    """Writes one HTML file that needs nothing else, with a section for each conversation.

    The labels are shown by `names`, or by default under the names of the set that they are from.
    Every label in `names` is offered to the person who corrects the page.
    """
    acts = offered_acts(conversations, names or {})
    with counted_notices():
        sections = [_section(conversation, acts) for conversation in conversations]
    listed = [{"label": label, **entry._asdict()} for label, entry in acts.items()]
    contents = json.dumps([path.stem, listed, [section.data for section in sections]])
    write_page(
        path,
        "transcript.html",
        sections=sections,
        measures=MEASURES,
        names=acts,
        acts=listed,
        function_names={function: entry.name for function, entry in label_set("iso").items()},
        packed_acts=_packed(listed),
        colours=colours(len(acts) + _SPARE_COLOURS),
        classes={label: f"a{number}" for number, label in enumerate(acts)},
        corrected_name=f"{path.stem}.corrected.jsonl",
        draft_key=hashlib.sha256(contents.encode()).hexdigest(),
    )


def _section(conversation: Conversation, names: LabelNames) -> _Section:
    timeline = Timeline.of(conversation.words)
    starts, ends = timeline.spread()
    unit_speakers = map(conversation.speaker_of, conversation.units)
    rows = _rows(conversation, starts, ends)
    start = float(starts.min()) if len(starts) else 0.0
    length = max(float(ends.max(initial=start)) - start, 0.01)
    audio = None
    if timeline.timed and _has_recording(conversation):
        audio = _add_sound(conversation, replace(timeline, start=starts, end=ends), rows)
    topic_times = [float(starts[word]) for word in topic_numbers(conversation)]
    editor_data = {
        # pandas writes NaN for a missing value, and a browser reads no such JSON.
        "record": json.loads(jsonl.render([conversation]), parse_constant=lambda _: None),
        "speakers": list(dict.fromkeys([*timeline.speakers, *unit_speakers])),
        "rows": [list(row.words) if row.unit is None else row.unit for row in rows],
        "starts": starts.round(3).tolist(),
        "ends": ends.round(3).tolist(),
        "timed": timeline.timed,
        "start": start,
        "length": length,
        "topic_times": topic_times,
    }
    return _Section(
        conversation=conversation,
        summary=Summary.of(conversation, names),
        rows=rows,
        timed=timeline.timed,
        start=start,
        length=length,
        ticks=_ticks(start, length) if timeline.timed else [],
        num_topics=len(topic_times),
        audio=audio,
        data=_packed(editor_data),
    )


def _rows(conversation: Conversation, starts: np.ndarray, ends: np.ndarray) -> list[_Row]:
    numbers = topic_numbers(conversation)
    topics = {topic.first_word: topic for topic in conversation.topics}
    rows = []
    for number, unit in in_reading_order(conversation, LONGEST_LINE):
        words = list(unit.words)
        function, function_confidence = function_of(unit)
        row = _Row(
            unit=None if number is None else number - 1,
            words=unit.words,
            speaker=conversation.speaker_of(unit),
            text=conversation.text_of(unit),
            label=unit.label,
            confidence=unit.confidence,
            function=function,
            function_confidence=function_confidence,
            is_checked=is_checked(unit),
            start=float(starts[words].min()) if words else None,
            end=float(ends[words].max()) if words else None,
            topics=[(numbers[word], topics[word]) for word in words if word in topics],
        )
        rows.append(row)
    return rows


def _has_recording(conversation: Conversation) -> bool:
    missing = [source.path for source in conversation.audio if not source.path.exists()]
    if missing:
        lack = f"no recording at {missing[0]}, so its report has no sound."
        notice_about(conversation.id, f"{lack} Give its new place with --audio FILE.")
    return bool(conversation.audio) and not missing


def _add_sound(conversation: Conversation, timeline: Timeline, rows: list[_Row]) -> str | None:
    """Gives each row its pitch contour, and returns the audio. The timeline times every word."""
    from prosact.report.sound import Contours, mixed_audio

    contours = Contours(conversation, timeline)
    for row in rows:
        if row.start is not None and row.end is not None:
            row.contour = contours.svg_path(row.speaker, row.start, row.end)
    audio = mixed_audio(conversation)
    return _base64(audio) if audio else None


def _ticks(start: Seconds, length: Seconds) -> list[Seconds]:
    steps = (step for step in _TICK_STEPS if length / step < _MOST_TICKS)
    step = next(steps, length / (_MOST_TICKS - 2))
    first = math.ceil(start / step) * step
    # The last tick keeps clear of the edge, so that its text fits.
    return np.arange(first, start + length - step / 3, step).tolist()


def _packed(value: Any) -> str:
    """Gzipped JSON in base64, which no text of a user's can break out of."""
    return _base64(gzip.compress(json.dumps(value).encode(), compresslevel=4, mtime=0))


def _base64(data: bytes) -> str:
    return base64.b64encode(data).decode()
