"""A file that is being read, and how well a reader fits it."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import IntEnum
from functools import cached_property
from pathlib import Path
from typing import NamedTuple

from prosact.conversation import Seconds
from prosact.errors import FileError
from prosact.formats import clock

_OPENING = 20_000  # characters from which a format is recognised
_LONGEST_QUOTE = 60

Columns = Sequence[str] | Mapping[str, str]
Tokeniser = Callable[[str], Iterable[object]]


class Notice(NamedTuple):
    """What the user is told of a file. Its examples stand between the two parts."""

    statement: str
    remedy: str = ""


class Fit(IntEnum):
    """How well a file fits a reader. The reader with the best fit reads it."""

    NONE = 0
    LAST_RESORT = 1
    SUFFIX = 2  # a damaged file goes to the reader of its suffix, which can say what is wrong
    LIKELY = 3  # its lines have the format's shape
    CERTAIN = 4  # it has the format's signature


@dataclass
class Source:
    """A file's content and the user's choices, with what its reader has to say about it.

    Attributes:
        path: The file.
        text: Its text. For a document, this has a line for each paragraph.
        workbook: Its bytes if it is an Excel workbook, which has no text.
        columns: The role of each column in order, or the name of the column for each role.
        tiers: The names of the tiers that hold speech.
        notation: The convention of its marks, if the user or its reader knows it.
        tokeniser: What cuts text that has no spaces, if the user chose one.
        is_document: Whether it was laid out as pages, which have more on them than the talk.
        is_forced: Whether the user named the format.
        format_title: The format's name in the summary. A reader may make it more exact.
        notices: For each notice to the user, the things that it names, each once.
    """

    path: Path
    text: str
    workbook: bytes | None = None
    columns: Columns | None = None
    tiers: Sequence[str] | None = None
    notation: str | None = None
    tokeniser: Tokeniser | None = None
    is_document: bool = False
    is_forced: bool = False
    format_title: str = ""
    notices: dict[Notice, dict[str, None]] = field(default_factory=dict)

    @cached_property
    def lines(self) -> list[str]:
        """The lines of the text."""
        return self.text.split("\n")

    @cached_property
    def opening(self) -> str:
        """The start of the text, without white space before it."""
        return self.text.lstrip()[:_OPENING]

    @cached_property
    def _unzipped_path(self) -> Path:
        return Path(self.path.stem) if self.path.suffix.lower() == ".gz" else self.path

    @property
    def name(self) -> str:
        """The file's name without its suffix, which names a conversation that has no other name."""
        return self._unzipped_path.stem

    @property
    def suffix(self) -> str:
        """The suffix in lower case, not counting `.gz`."""
        return self._unzipped_path.suffix.lower()

    def error(self, problem: str, line: int | None = None) -> FileError:
        """An error about this file, for the caller to raise."""
        return FileError(self.path, problem, line)

    def line_at(self, position: int) -> int:
        """The number, from 1, of the line that holds a character of the text."""
        return self.text.count("\n", 0, position) + 1

    def notice(self, sentence: str, *things: str) -> None:
        """Tells the user something once, however often it is said, and quotes the things."""
        self.notices.setdefault(Notice(sentence), {}).update(dict.fromkeys(map(quoted, things)))

    def doubt(self, problem: str, remedy: str, *examples: str) -> None:
        """Warns once that the result may be wrong."""
        quotes = dict.fromkeys(map(quoted, examples))
        self.notices.setdefault(Notice(problem, remedy), {}).update(quotes)

    def assume_notation(self, name: str | None) -> None:
        """Sets the notation that a format implies, unless the user chose one."""
        self.notation = self.notation or name

    def require_chosen_tiers(self, names: Sequence[str]) -> None:
        """Raises a `FileError` if the user chose a tier that is not among the names."""
        for name in self.tiers or ():
            if name not in names:
                listed = ", ".join(map(repr, names)) or "none"
                raise self.error(f"has no tier named {name!r}. Choose --tiers from: {listed}.")

    def leave_out(self, kind: str, *things: str) -> None:
        """Names things that are in the file but not in the result. With none, it says nothing."""
        if things:
            self.notice(f"left out {kind}", *things)

    def seconds(self, text: str, line: int | None = None) -> Seconds | None:
        """A time as `clock.seconds` reads it, or a video timecode whose last field is frames."""
        timecode = clock.TIMECODE.fullmatch(text.strip())
        if timecode is None:
            return clock.seconds(text, self.path, line)
        self.notice(f"took its timecodes to count {self._frame_rate} frames a second")
        return clock.timecode_seconds(timecode, self._frame_rate)

    @cached_property
    def _frame_rate(self) -> int:
        return clock.likely_frame_rate(self.text)


def quoted(text: str) -> str:
    """A piece of the user's file, made short and safe for a message."""
    text = text.strip()
    return repr(text if len(text) <= _LONGEST_QUOTE else text[:_LONGEST_QUOTE] + "...")
