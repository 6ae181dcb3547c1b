"""Takes off what a printed page adds to a transcript: line numbers, headers and page numbers."""

import re
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from prosact.formats.source import Source
from prosact.formats.speakers import ANONYMOUS
from prosact.formats.text.lines import Line

# FOLKER's time, or a court's page, may stand before the number, and an arrow after it.
_LINE_NUMBER = re.compile(
    r"(?:\{(?P<time>[\d:.]{4,12})\}\s*|(?P<page>\d{4,5}):)?(?P<number>\d{1,5})[.)]?(?:\s+|$)"
    r"(?:(?:[-=]+>|\u2192)\s*)?"
)
_PAGE_NUMBER = re.compile(r"(?i)\W{0,3}(?:page )?\d{1,5}\W{0,3}")
_COUNTER = re.compile(r"(?i)([^\d:]{0,80})(\d{1,4})((?: of \d{1,4})?[^\d:]{0,80})")
_SPEECH = re.compile(r":$|: .*[.?!]$")
_HEADING = re.compile(r"(?=.*[A-Z].*[A-Z].*[A-Z])[^a-z:?]+")
_STAGE_DIRECTION = re.compile(r"\((?:[A-Z]|\d\d?:\d\d)[^()]*\.\)")
_LONGEST_STAGE_DIRECTION = 4  # lines
_LARGEST_STEP = 3  # from one line's number to the next, where empty lines have lost theirs
_SHORTEST_PAGE = 6  # lines
_NEARLY_ALL = 0.8


def without_page_layout(lines: list[Line], source: Source) -> list[Line]:
    """The lines that are left of the pages' text, without their numbers."""
    numbers = _line_numbers(lines)
    if not numbers:
        return _without_running_headers(lines, source)
    source.notice("left out the numbers of its lines")
    margins = _margins(lines, numbers)
    for index, match in numbers.items():
        line = lines[index]
        line.indent += match.end()
        line.text = line.text[match.end() :]
        line.start = source.seconds(match["time"] or "", line.number)
    texts = [lines[index].text for index in sorted(margins)]
    source.leave_out("the headers, footers and numbers of its pages", *texts)
    kept = [line for index, line in enumerate(lines) if line.text and index not in margins]
    if not margins and not any(match["page"] for match in numbers.values()):
        return kept
    source.is_document = True
    return _without_reporters_lines(kept, source)


def _line_numbers(lines: Sequence[Line]) -> dict[int, re.Match[str]]:
    """The numbers by their lines' indices. They count up, and may start again on each page."""
    matches = {index: _LINE_NUMBER.match(line.text) for index, line in enumerate(lines)}
    candidates = [(index, match) for index, match in matches.items() if match]
    if _stand_alone(dict(candidates)):
        candidates = [(index, match) for index, match in candidates if _is_alone(match)]
    numbers = {}
    last = None
    steps = 0
    for (index, match), following in zip(candidates, [*candidates[1:], None], strict=False):
        number = int(match["number"])
        opens_run = following is not None and int(following[1]["number"]) == number + 1
        goes_on = last is not None and 0 < number - last <= _LARGEST_STEP
        is_page_number = _is_alone(match) and following and following[1]["number"] == "1"
        if opens_run or (goes_on and not (is_page_number and number - (last or 0) > 1)):
            numbers[index] = match
            steps += opens_run
            last = number
    if steps < 2:
        return {}
    within_pages = sum(len(page) for page in _pages(numbers))
    share = _NEARLY_ALL / 2 if _stand_alone(numbers) else _NEARLY_ALL
    fills_file = within_pages * 2 > len(lines) and len(numbers) >= share * within_pages
    # A few numbered lines among others are a list that somebody read out.
    is_paged = len(_pages(numbers)) > 1 or any(
        _PAGE_NUMBER.fullmatch(line.text)
        for index, line in enumerate(lines)
        if index not in numbers
    )
    return numbers if fills_file and (is_paged or len(numbers) >= share * len(lines)) else {}


def _stand_alone(numbers: dict[int, re.Match[str]]) -> bool:
    """Text that is copied from a PDF file may have each number on a line of its own."""
    return sum(map(_is_alone, numbers.values())) * 3 > len(numbers) * 2


def _is_alone(number: re.Match[str]) -> bool:
    return number.end() == len(number.string)


def _pages(numbers: dict[int, re.Match[str]]) -> list[range]:
    """The indices from the first numbered line of each page to its last."""
    pages: list[range] = []
    last = 0
    for index, match in numbers.items():
        goes_on = pages and int(match["number"]) > last
        pages.append(range(pages.pop().start if goes_on else index, index + 1))
        last = int(match["number"])
    return pages


def _margins(lines: Sequence[Line], numbers: dict[int, re.Match[str]]) -> set[int]:
    """The lines between the pages' texts. A transcript without pages has none."""
    pages = _pages(numbers)
    outside = set(range(len(lines))) - {index for page in pages for index in page}
    page_numbers = {index for index in outside if _PAGE_NUMBER.fullmatch(lines[index].text)}
    shapes = {index: re.sub(r"\d+", "#", lines[index].text) for index in outside}
    counts = Counter(shapes.values())
    recurring = {index for index in outside if counts[shapes[index]] >= max(2, len(pages) / 2)}
    if _stand_alone(numbers):
        return page_numbers | recurring
    return outside if page_numbers or recurring else set()


def _without_reporters_lines(lines: list[Line], source: Source) -> list[Line]:
    """A court's reporter heads each part in capitals, and notes in brackets what happens."""
    in_capitals = [bool(_HEADING.fullmatch(line.text)) for line in lines]
    has_headings = sum(in_capitals) * 2 < len(lines)
    kept = []
    index = 0
    while index < len(lines):
        length = _length_of_stage_direction(lines[index : index + _LONGEST_STAGE_DIRECTION])
        text = lines[index].text
        # The last line of a turn may be a word such as "FBI.", and a turn may be "A.  DNA."
        is_heading = in_capitals[index] and len(text.split()) > 2 and not re.match(r"[QA]\W", text)
        if length or (has_headings and is_heading):
            left_out = " ".join(line.text for line in lines[index : index + (length or 1)])
            source.leave_out("the reporter's headings and notes", left_out)
        else:
            kept.append(lines[index])
        index += length or 1
    return kept


def _length_of_stage_direction(lines: Sequence[Line]) -> int:
    for length in range(1, len(lines) + 1 if lines[0].text.startswith("(") else 0):
        if _STAGE_DIRECTION.fullmatch(" ".join(line.text for line in lines[:length])):
            return length
    return 0


def _without_running_headers(lines: list[Line], source: Source) -> list[Line]:
    """A line that comes again with the next number ends a page, as do its constant neighbours."""
    counters = defaultdict(list)
    for index, line in enumerate(lines):
        counter = _COUNTER.fullmatch(line.text)
        if counter and not ANONYMOUS.fullmatch(line.text) and not line.text.endswith(tuple(".?!")):
            counters[" ".join(counter[1].split()), counter[3]].append((index, int(counter[2])))
    margins: set[int] = set()
    for found in filter(_count_pages, counters.values()):
        indices = [index for index, _ in found]
        margins.update(indices)
        for direction in (-1, 1):
            margins.update(_constant_neighbours(lines, indices, direction))
    texts = [lines[index].text for index in sorted(margins)]
    source.leave_out("the headers, footers and numbers of its pages", *texts)
    return [line for index, line in enumerate(lines) if index not in margins]


def _count_pages(found: Sequence[tuple[int, int]]) -> bool:
    return len(found) > 2 and all(
        next_number == number + 1 and next_index - index >= _SHORTEST_PAGE
        for (index, number), (next_index, next_number) in pairwise(found)
    )


def _constant_neighbours(lines: Sequence[Line], indices: list[int], direction: int) -> list[int]:
    neighbours: list[int] = []
    for distance in (1, 2, 3):
        places = [index + direction * distance for index in indices]
        inside = [place for place in places if 0 <= place < len(lines)]
        by_text = groupby(sorted(inside, key=lambda at: lines[at].text), lambda at: lines[at].text)
        same = max((list(group) for _, group in by_text), key=len, default=[])
        if len(same) < max(2, _NEARLY_ALL * len(inside)) or _SPEECH.search(lines[same[0]].text):
            break
        neighbours += same
    return neighbours
