"""Keeps a transcript in the cache window by window, so that no window is recognised twice."""

import json
import logging
from dataclasses import asdict, dataclass
from pathlib import Path

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Entry:
    """The words of one window.

    Attributes:
        window: The window's number, from 0.
        num_windows: How many windows the recording has.
        language: The code of the language that was recognised, if it is known.
        words: Each word's text, and its start and end in seconds into the recording.
        missed: The start and end of each stretch that has speech without words, and the seconds
            of such speech in it.
    """

    window: int
    num_windows: int
    language: str | None
    words: list[tuple[str, float, float]]
    missed: list[tuple[float, float, float]]


class Journal:
    """A file with a line of JSON for each window. A line that an interruption cut is ignored.

    Attributes:
        entries: The windows that are done, from the first on.
    """

    def __init__(self, path: Path) -> None:
        self._path = path
        self._is_writable = True
        self.entries: list[Entry] = []
        for line in path.read_bytes().splitlines() if path.is_file() else []:
            try:
                entry = Entry(**json.loads(line))
            except (ValueError, TypeError):
                continue
            if entry.window == len(self.entries):
                self.entries.append(entry)

    @property
    def is_complete(self) -> bool:
        """Whether every window is done."""
        return bool(self.entries) and len(self.entries) == self.entries[-1].num_windows

    def add(self, entry: Entry) -> None:
        """Records the next window. A cache that cannot be written costs time, not the run."""
        self.entries.append(entry)
        if not self._is_writable:
            return
        try:
            self._path.parent.mkdir(parents=True, exist_ok=True)
            with self._path.open("a", encoding="ascii") as file:
                # The line break goes first, in case the last line was cut.
                file.write("\n" + json.dumps(asdict(entry)))
        except OSError as error:
            self._is_writable = False
            log.warning("Not cached: %s. Set PROSACT_CACHE to another folder.", error)
