"""Reads text in which names and times stand before or above the speech, or not at all.

This covers plain transcripts, the exports of Otter, Rev, Descript, Zoom, Teams and Google Meet,
and what Whisper and its kin print.
"""

import re
from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from statistics import median

from prosact.conversation import Seconds
from prosact.formats.notation.conventions import JEFFERSON
from prosact.formats.notation.detection import convention_of
from prosact.formats.segments import Segment, with_edges, words_of
from prosact.formats.source import Fit, Source
from prosact.formats.speakers import ANONYMOUS, find_names, looks_like_name
from prosact.formats.stories import STORY_MARK, with_stories
from prosact.formats.text.front_matter import without_preamble, without_title_block
from prosact.formats.text.lines import Line, lines_of
from prosact.formats.text.odd_lines import refuse_odd_lines, refuse_other_files
from prosact.formats.text.pages import without_page_layout
from prosact.formats.text.time_marks import is_bare_name, take_time_marks, timed_words
from prosact.formats.timing import from_first_time, without_sparse_times

_ZOOM_HEADING = re.compile(r"(?m)^\[[^\n]{1,100}\] \d\d:\d\d:\d\d\s*$")
_TRANSCRIPTION_NOTICE = re.compile(r"(?i)tran?s[ck]ri[pz]\w*ion|transcripci|transcri\u00e7")
_CAPITALISED_NAME = re.compile(r"[A-Z](?:[\w.-]| (?! )){0,20}:\s")
_NAME_BEFORE_GAP = re.compile(r"[A-Z]\w{0,11}(?=\t|  )")
_NAME_COLUMN_SLACK = 3
_EARLIEST_TIME_OF_DAY = 6 * 3600  # no recording's first words come later than this
_DAY = 24 * 3600
_NEARLY_ALL = 0.8


def fit(source: Source) -> Fit:
    """Any text fits, and `read` refuses one that is not speech."""
    return Fit.LAST_RESORT


def read(source: Source) -> list[Segment]:
    """A segment for each line of speech."""
    if not source.is_forced:
        refuse_other_files(source)
    lines = without_title_block(without_page_layout(lines_of(source), source), source)
    _take_story_marks(lines)
    take_time_marks(lines, source)
    _take_story_marks(lines)  # A mark may follow a time as well.
    is_notated = source.notation == JEFFERSON.name or convention_of(source.text) is JEFFERSON
    if is_notated:
        _put_colons_after_names(lines)
        is_notated = sum(bool(_CAPITALISED_NAME.match(line.text)) for line in lines) > 1
    _take_names(_without_wrapped(lines) if is_notated else lines, source)
    lines = _without_notices(without_preamble(lines, source), source)
    if not source.is_forced:
        refuse_odd_lines(lines, source, is_notated)

    starts = [line.start for line in lines if line.start is not None]
    is_time_of_day = bool(starts) and (
        starts[0] >= _EARLIEST_TIME_OF_DAY or bool(_ZOOM_HEADING.search(source.opening))
    )
    if is_time_of_day:
        _count_past_midnight(lines, starts[0])
    if starts:
        source.format_title = "text with time marks"
    segments = without_sparse_times(_segments(lines, source), source)
    return from_first_time(segments, source) if is_time_of_day else segments


def never_fits(source: Source) -> Fit:
    """The fit of `read_prose`, which only the user can choose."""
    return Fit.NONE


def read_prose(source: Source) -> list[Segment]:
    """A segment for each line, with every token as a word, and no names or times."""
    return [Segment(words_of(line)) for line in source.lines]


def _take_story_marks(lines: Sequence[Line]) -> None:
    for line in lines:
        mark = STORY_MARK.match(line.text)
        if mark:
            line.text = line.text[mark.end() :]
            line.opens_story = True


def _put_colons_after_names(lines: Sequence[Line]) -> None:
    """Conversation analysts may set a name off by a gap alone."""
    names = [_NAME_BEFORE_GAP.match(line.text) for line in lines]
    if sum(map(bool, names)) > sum(bool(_CAPITALISED_NAME.match(line.text)) for line in lines):
        for line, name in zip(lines, names, strict=True):
            if name:
                line.text = f"{name[0]}:{line.text[name.end() :]}"


def _without_wrapped(lines: Sequence[Line]) -> list[Line]:
    """Where a colon may lengthen a sound, as in "so: we left", a name is known by its place."""
    named = [line for line in lines if _CAPITALISED_NAME.match(line.text)]
    column = median(line.indent for line in named)
    counts = Counter(line.text.partition(":")[0] for line in named)

    def may_have_name(line: Line) -> bool:
        name, _, rest = line.text.partition(":")
        if counts[name] > 1 and name.isupper() and len(name) > 1:
            return True
        is_in_column = line.indent <= column + _NAME_COLUMN_SLACK
        return is_in_column and not name[:1].islower() and (not rest[:1].strip() or name in counts)

    return list(filter(may_have_name, lines))


def _take_names(lines: Sequence[Line], source: Source) -> None:
    """Moves the names that stand with no time mark into the lines' fields, in place."""
    if sum(line.speaker is not None for line in lines) < 2:
        _take_names_on_own_lines(lines)
    spoken = [line for line in lines if line.text and not line.speaker]
    turns = find_names([line.text for line in spoken], source)
    known = Counter(line.speaker for line in lines if line.speaker)
    found = Counter(name for name, _ in turns if name)
    # Where the turns have headings, a colon in the speech below them names nobody new.
    trusts_colons = found.total() > known.total()
    for line, (name, text) in zip(spoken, turns, strict=True):
        if name and (trusts_colons or name in known):
            line.speaker = name
            line.text = text


def _take_names_on_own_lines(lines: Sequence[Line]) -> None:
    """Finds names that stand alone above a turn, or next to its time mark."""
    bare = [index for index, line in enumerate(lines[:-1]) if _stands_alone(line)]
    counts = Counter(lines[index].text for index in bare)
    marks = {index for index, line in enumerate(lines) if line.is_heading}
    below_marks = [index for index in bare if index - 1 in marks and index + 1 not in marks]
    above_marks = [index for index in bare if index + 1 in marks]
    names = max(below_marks, above_marks, key=len)
    if len(names) < max(2, _NEARLY_ALL * len(marks)) or not _recur(names, lines):
        recurring = [index for index in bare if counts[lines[index].text] > 1]
        names = [index for index in bare if _is_known_name(lines[index].text, counts)]
        take_turns = all(after - before > 1 for before, after in pairwise(names))
        fill_file = len(recurring) > 1 and len(names) * 4 >= len(lines) and names[:1] < [4]
        if not (take_turns and fill_file and len({lines[index].text for index in names}) > 1):
            return
    for index in names:
        lines[index].speaker = lines[index].text
        lines[index].text = ""
        lines[index].is_heading = True


def _stands_alone(line: Line) -> bool:
    return line.start is None and is_bare_name(line.text)


def _recur(indices: Sequence[int], lines: Sequence[Line]) -> bool:
    """Short captions under time marks may each pass for a name, but they do not come again."""
    names = {lines[index].text for index in indices}
    are_capitalised = all(looks_like_name(name) and not name[0].islower() for name in names)
    return len(names) * 2 <= len(indices) or are_capitalised


def _is_known_name(text: str, counts: Counter[str]) -> bool:
    is_capitalised = looks_like_name(text) and not text[0].islower()
    is_distinctive = " " in text or text.isupper() or counts[text] > 1
    return bool(ANONYMOUS.fullmatch(text)) or (is_capitalised and is_distinctive)


def _without_notices(lines: list[Line], source: Source) -> list[Line]:
    """Teams says in the user's language that a speaker stopped the transcription."""
    if not lines or lines[-1].speaker or not any(line.is_heading for line in lines):
        return lines
    text = lines[-1].text
    speakers = tuple({line.speaker for line in lines if line.speaker})
    if text.startswith(speakers) and _TRANSCRIPTION_NOTICE.search(text) and len(text) < 150:
        source.leave_out("the tool's own lines", text)
        return lines[:-1]
    return lines


def _count_past_midnight(lines: Sequence[Line], first: Seconds) -> None:
    for line in lines:
        if line.start is not None and line.start < first - _DAY / 2:
            line.start += _DAY
            line.end = None if line.end is None else line.end + _DAY


def _segments(lines: Sequence[Line], source: Source) -> list[Segment]:
    """A name holds until the next. A mark's start goes to the first word after it.

    A mark's end goes to the last word before the next mark or name.
    """
    segments: list[Segment] = []
    speaker = None
    start = None
    end = None
    stories_so_far = []
    num_stories = 0
    for line, following in zip(lines, [*lines[1:], None], strict=False):
        speaker = line.speaker or speaker
        num_stories += line.opens_story
        if line.start is not None:
            start = line.start
            end = line.end
        words = timed_words(line, speaker, source)
        if not words:
            continue
        ends_block = following is None or following.start is not None or following.speaker
        segments.append(Segment(with_edges(words, start, end if ends_block else None)))
        stories_so_far.append(num_stories)
        start = None
        if ends_block:
            end = None
    return with_stories(segments, stories_so_far)
