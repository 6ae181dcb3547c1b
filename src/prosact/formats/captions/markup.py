"""The tags inside a cue: styles, voices, and the times of words."""

import html
import re
from collections.abc import Sequence
from dataclasses import replace

from prosact.conversation import Seconds, Word
from prosact.formats.clock import timestamp
from prosact.formats.segments import join_pieces
from prosact.formats.source import Source

VOICE = re.compile(r"(?i)<v(?:\.[^\s<>]*)?\s([^<>]*)>")

_STYLE = re.compile(
    r"(?i)<r[tp](?:\.[^<>]*)?>.{0,200}?(?:</r[tp]>|(?=</ruby>)|$)"  # how a word is pronounced
    r"|</?(?:[cibus]|font|lang|ruby|rb|span|em|strong)(?:[.\s][^<>]*)?>|</v>|\{\\[^{}]*\}"
)
_LINE_BREAK = re.compile(r"(?i)<br ?/?>|\\[Nh]|&(?:(?:amp;)?nbsp|#160|#xa0);")
# WebVTT's <00:01.500> is the start of what follows. `end_tag` adds the end of what came before.
_TIME_TAG = re.compile(r"<(/?)(\d[\d.,]*:[\d:.,]+)>")
_VOICE_OR_TIME = re.compile(f"({VOICE.pattern[4:]}|{_TIME_TAG.pattern})", re.IGNORECASE)


def start_tag(time: Seconds) -> str:
    """The tag that gives the next word its start."""
    return f"<{timestamp(time)}>"


def end_tag(time: Seconds) -> str:
    """The tag that gives the last word its end."""
    return f"</{timestamp(time)}>"


def without_style(row: str) -> str:
    """A row without its colours and fonts. Its voices and times stay."""
    return _LINE_BREAK.sub(" ", _STYLE.sub("", row))


def has_times(row: str) -> bool:
    """Whether a row gives the time of any word."""
    return bool(_TIME_TAG.search(row))


def plain_text(row: str) -> str:
    """A row as a viewer sees it."""
    return " ".join(_TIME_TAG.sub("", without_style(row)).split())


def words_of_rows(
    rows: Sequence[tuple[str | None, str]], source: Source, line: int | None
) -> list[Word]:
    """The words of a cue, from the speaker and the unstyled text of each row.

    A voice tag wins over the row's speaker, and holds to the end of the cue.
    """
    pieces: list[Word] = []
    voice = None
    start = None
    for speaker, row in rows:
        position = 0
        for tag in [*_VOICE_OR_TIME.finditer(row), None]:
            text = html.unescape(row[position : tag.start()] if tag else row[position:] + " ")
            pieces.append(Word(text, voice or speaker, start))
            if text.strip():
                start = None
            if tag is None:
                break
            position = tag.end()
            _, name, is_end, time = tag.groups()
            if time is None:
                voice = " ".join(html.unescape(name).split()) or None
            elif is_end:
                pieces[-1] = replace(pieces[-1], end=source.seconds(time, line))
            else:
                start = source.seconds(time, line)
    return join_pieces(pieces)
