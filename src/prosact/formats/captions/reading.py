"""Reads SRT, WebVTT, SBV and the text export of Teams, and turns any cues into segments."""

import html
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from itertools import accumulate

from prosact.formats.captions.cues import SBV_TIMING, TIMING, Cue, cues_of
from prosact.formats.captions.markup import VOICE, plain_text, without_style, words_of_rows
from prosact.formats.captions.repeats import without_repeats
from prosact.formats.notation.conventions import NO_NOTATION
from prosact.formats.segments import Segment, with_edges
from prosact.formats.source import Fit, Source
from prosact.formats.speakers import could_be_name, looks_like_name, split_speakers
from prosact.formats.stories import STORY_MARK, with_stories
from prosact.formats.text.boilerplate import is_boilerplate
from prosact.formats.timing import end_before_next_start

# How `render_webvtt` names a cue: the unit's number, its confidence and its label.
_UNIT_NAME = re.compile(r"unit \d+(?: \((\d(?:\.\d+)?)\))?(?:: (.+))?")
# Where a tool names the speaker in a cue's identifier, the group is the name.
_SPEAKER_IN_IDENTIFIER = (
    re.compile(r'\d+ "(.+)" \(\d+\)'),  # Webex
    re.compile(r"((?i:speaker)[ _]?\d{1,2})"),
)
_CHANGE_OF_SPEAKER = re.compile(r"^(?:>>+|(?:&gt;){2,})\s*")
_NEARLY_ALL = 0.8


def fit(source: Source) -> Fit:
    """How well the file fits this reader."""
    if source.opening.startswith("WEBVTT"):
        return Fit.CERTAIN
    rows = [row for row in map(str.strip, source.opening.split("\n")) if row]
    timings = sum(bool(TIMING.match(row) or SBV_TIMING.match(row)) for row in rows)
    # One line of times in a long text is more likely a quotation than a cue.
    return Fit.LIKELY if timings * 10 >= len(rows) > 0 or timings > 2 else Fit.NONE


def read(source: Source) -> list[Segment]:
    """A segment for each cue that has something new to say."""
    if source.opening.startswith("WEBVTT"):
        source.format_title = "WebVTT"
    return segments_of_cues(cues_of(source), source)


def segments_of_cues(cues: Sequence[Cue], source: Source) -> list[Segment]:
    """A segment for each cue. Speakers come from fields, voice tags, or names in the text."""
    was_written_by_prosact = any(_UNIT_NAME.fullmatch(cue.name) for cue in cues)
    opens_story = [False] * len(cues)
    if was_written_by_prosact:
        source.assume_notation(NO_NOTATION)
    else:
        cues = _with_speakers_from_identifiers(cues)
        cues, opens_story = _cut_at_stories(without_repeats(cues, source))
        cues = [_without_extras(cue, source) for cue in cues]
    cues = [replace(cue, rows=[without_style(row) for row in cue.rows]) for cue in cues]
    has_voices = any(VOICE.search(row) for cue in cues for row in cue.rows)
    has_speakers = was_written_by_prosact or has_voices or any(cue.speaker for cue in cues)
    if not has_speakers and _first_rows_are_names(cues):
        cues = [_with_first_row_as_speaker(cue) for cue in cues]
        has_speakers = True

    turns = [(cue.speaker, row) for cue in cues for row in cue.rows]
    if not has_speakers:
        turns = split_speakers(
            [row for _, row in turns], source, sum(bool(cue.rows) for cue in cues)
        )
    remaining_turns = iter(turns)
    segments = []
    for cue in cues:
        words = words_of_rows([next(remaining_turns) for _ in cue.rows], source, cue.line)
        start = None if cue.is_cut_before else cue.start
        end = None if cue.is_cut_after else cue.end
        segments.append(_segment(Segment(with_edges(words, start, end)), cue.name))
    segments = with_stories(segments, list(accumulate(map(int, opens_story))))
    if was_written_by_prosact:
        return segments
    if not any(word.speaker for segment in segments for word in segment.words):
        end_before_next_start(segments)
    if has_voices:  # Teams lists overlapping speech as it ends
        by_start = sorted(zip(cues, segments, strict=True), key=lambda pair: pair[0].start)
        segments = [segment for _, segment in by_start]
    return segments


def _with_speakers_from_identifiers(cues: Sequence[Cue]) -> list[Cue]:
    named = []
    for cue in cues:
        matches = (pattern.fullmatch(cue.name) for pattern in _SPEAKER_IN_IDENTIFIER)
        match = next(filter(None, matches), None)
        named.append(replace(cue, speaker=match[1]) if match else cue)
    return named


def _cut_at_stories(cues: Sequence[Cue]) -> tuple[list[Cue], list[bool]]:
    """The cues, cut in two at each mark of a story, and whether each piece opens a story."""
    pieces = []
    opens_story = []
    for cue in cues:
        texts = STORY_MARK.split("\n".join(cue.rows))
        has_words = [bool(plain_text(text)) for text in texts]
        for number, text in enumerate(texts):
            piece = replace(
                cue,
                rows=[row for row in text.split("\n") if row.strip()],
                is_cut_before=any(has_words[:number]),
                is_cut_after=any(has_words[number + 1 :]),
            )
            pieces.append(piece if len(texts) > 1 else cue)
            opens_story.append(number > 0)
    return pieces, opens_story


def _without_extras(cue: Cue, source: Source) -> Cue:
    rows = []
    for row in cue.rows:
        if is_boilerplate(row):
            source.leave_out("the tool's own lines", row)
        else:
            rows.append(_CHANGE_OF_SPEAKER.sub("", row))
    return replace(cue, rows=rows)


def _first_rows_are_names(cues: Sequence[Cue]) -> bool:
    """Teams writes the speaker on a line of its own, above the text."""
    spoken = [cue for cue in cues if cue.rows]
    counts = Counter(cue.rows[0] for cue in spoken if len(cue.rows) > 1)
    names = {
        name: count
        for name, count in counts.items()
        if _is_bare_name(name) and (count > 1 or looks_like_name(name))
    }
    named_cues = sum(names.values())
    is_subtitle_file = any(cue.name for cue in cues)
    has_proof = named_cues > len(names) or (named_cues > 1 and not is_subtitle_file)
    return has_proof and named_cues >= _NEARLY_ALL * len(spoken)


def _is_bare_name(row: str) -> bool:
    return could_be_name(row) and ": " not in row and not re.search(r"[a-z]{3}\.$|:$", row)


def _with_first_row_as_speaker(cue: Cue) -> Cue:
    if len(cue.rows) > 1 or (cue.rows and " " in cue.rows[0] and looks_like_name(cue.rows[0])):
        return replace(cue, speaker=cue.rows[0], rows=cue.rows[1:])
    return cue


def _segment(segment: Segment, cue_name: str) -> Segment:
    unit = _UNIT_NAME.fullmatch(cue_name)
    if unit is None:
        return segment
    confidence, label = unit.groups()
    return replace(
        segment,
        is_unit=True,
        label=html.unescape(label) if label else None,
        confidence=float(confidence) if confidence else None,
    )
