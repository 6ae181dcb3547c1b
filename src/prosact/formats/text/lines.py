"""The lines of a text transcript, cleaned of what only lays them out."""

import html
import re
from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

from prosact.conversation import Seconds
from prosact.formats.segments import with_plain_spaces
from prosact.formats.source import Source
from prosact.formats.text.boilerplate import is_boilerplate, split_bookmark

_MARKDOWN_SIGN = re.compile(
    r"(?m)^(?:#{1,6} |[^*\n]{0,30}\*\*[^*\n]{1,100}\*\*)|\d\]\((?:http|#)|!\[\]\("
)
_MARKDOWN_STYLE = re.compile(r"\*\*|^#{1,6} +|\{#[^{}]*\}|^\*(?=[^*]+\*$)|^> ")
_MARKDOWN_LINK = re.compile(r"(\[[^\[\]]{1,100}\])\([^()\s]{1,500}\)")
_MARKDOWN_IMAGE = re.compile(r"!\[[^\[\]]{0,200}\]\([^()]*\)")
_STRUCK_OUT = re.compile(r"~~([^~]+)~~")  # Descript's words that were cut from the recording
_PAGE_SETTINGS = re.compile(r"---\n[\w-]+:.*\n(?:(?:[a-z_][\w-]*:|[ \t-]).*\n|\n){0,50}?---$", re.M)
_LAYOUT_TAG = re.compile(r"</?(?:div|p|br|hr|details|section)\b[^<>]*>")
_ENTITY = re.compile(r"&(?:amp|[gl]t|quot|apos|nbsp|#\d{2,5}|#x[\da-fA-F]{2,4});")
_UNDERLINE = re.compile(r"={3,}|-{3,}")
_TITLE = re.compile(r"(?:\[[\d:]+\] )?[^\W\d](?:[^:]{0,80}[^\s:.?!,])?")
_DOUBLY_BRACKETED = re.compile(r"\(\[([\d:.]+)\]\)")  # Rev's (time) with a link in it
_MARKDOWN_ESCAPE = re.compile(r"\\(\W|_|$)")
_RULE = re.compile(r"[-=_*~ ]{3,}")
_INVISIBLE = re.compile("[\u00ad\u200b\u200e\u200f\u202a-\u202e\ufeff]|\x1b\\[[\\d;]*m")
_MANY = 10
_NEXT_TURN_IN_LINE = re.compile(r"(?<=[.?!]) (?=(?i:speaker)[ _]?\d+: )")


@dataclass
class Line:
    """A line that is not empty, and what has been taken off it so far.

    Attributes:
        number: Its place in the file, from 1.
        text: What is left of it.
        indent: The column at which that starts.
        speaker: The name that stood on it.
        start: The time that stood on it.
        end: The second time, if it had a range.
        is_heading: Whether it stands above a turn, as `Ann  0:03` does.
        opens_story: Whether it began with the `>>>` of closed captions.
    """

    number: int
    text: str
    indent: int = 0
    speaker: str | None = None
    start: Seconds | None = None
    end: Seconds | None = None
    is_heading: bool = False
    opens_story: bool = False


def lines_of(source: Source) -> list[Line]:
    """The lines without Markdown and the tool's own notices."""
    is_markdown = bool(_MARKDOWN_SIGN.search(source.text))
    has_dots_for_spaces = (
        source.opening.count("\u00b7 \u00b7") > _MANY
    )  # as reporters' PDF files do
    rows = [
        _plain(row.replace("\u00b7", " ") if has_dots_for_spaces else row) for row in source.lines
    ]
    _blank_page_settings(rows, source)
    _blank_underlined_titles(rows, source)
    lines = []
    for number, row in enumerate(rows, 1):
        text = _without_markdown(row, source) if is_markdown else row
        bookmark, text = split_bookmark(text)
        if bookmark:
            source.leave_out("the tool's own lines", bookmark)
        if _LAYOUT_TAG.fullmatch(text):
            source.leave_out("the lines of HTML", text)
        elif is_boilerplate(text):
            source.leave_out("the tool's own lines", text)
        elif text and not _RULE.fullmatch(text):
            as_typed = source.lines[number - 1].expandtabs()
            indent = len(as_typed) - len(as_typed.lstrip())
            lines += [Line(number, turn, indent) for turn in _NEXT_TURN_IN_LINE.split(text)]
    return lines


def _plain(row: str) -> str:
    unescaped = _ENTITY.sub(lambda entity: html.unescape(entity[0]), row)
    return with_plain_spaces(_INVISIBLE.sub("", unescaped)).strip()


def _blank_page_settings(rows: list[str], source: Source) -> None:
    """A page of a website opens with settings between two rules, which look like turns."""
    settings = _PAGE_SETTINGS.match(source.text)
    if settings:
        num_rows = settings[0].count("\n")
        source.leave_out("the page's settings", *filter(None, rows[1:num_rows]))
        rows[:num_rows] = [""] * num_rows


def _blank_underlined_titles(rows: list[str], source: Source) -> None:
    """Descript underlines its title and its markers. A line that comes again may be a name."""
    counts = Counter(rows)
    for index, (row, below) in enumerate(pairwise(rows)):
        stands_alone = index == 0 or not rows[index - 1] or _RULE.fullmatch(rows[index - 1])
        is_title = stands_alone and _UNDERLINE.fullmatch(below) and _TITLE.fullmatch(row)
        # The heading "Transcript" is needed later, to find where the notes above it end.
        if is_title and counts[row] == 1 and not row.lower().endswith("transcript"):
            source.leave_out("the headings", row)
            rows[index] = ""


def _without_markdown(row: str, source: Source) -> str:
    source.leave_out("the pictures", *_MARKDOWN_IMAGE.findall(row))
    source.leave_out("the words that are struck out", *_STRUCK_OUT.findall(row))
    row = _STRUCK_OUT.sub(" ", _MARKDOWN_IMAGE.sub("", row)).strip()
    text = _MARKDOWN_STYLE.sub("", row)
    if row.startswith("*") and not text.startswith("*"):
        text = text.removesuffix("*")
    text = _MARKDOWN_LINK.sub(r"\1", text)
    text = _DOUBLY_BRACKETED.sub(r"(\1)", text)
    text = _MARKDOWN_ESCAPE.sub(r"\1", text).strip()
    is_section_title = row.startswith("#") and not re.search(r"\d:\d\d\W*$|:$|Transcript$", text)
    if is_section_title and re.match("#+ ", row):
        source.leave_out("the headings", text)
        return ""
    return text
