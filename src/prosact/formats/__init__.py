"""Users' files, recognised by their content."""

import os
from pathlib import Path

from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.formats import jsonl
from prosact.storage import read_text

TRANSCRIPT_SUFFIXES = (".jsonl", ".json", ".textgrid")


def read(path: str | os.PathLike[str], *, encoding: str | None = None) -> list[Conversation]:
    """The conversations in a file. `encoding` is needed only for a legacy code page, such as cp1252."""
    path = Path(path)
    text = read_text(path, encoding)
    opening = text.lstrip()[:200]
    if not opening:
        raise FileError(path, "is empty. A transcript needs at least one conversation.")
    if opening[0] in "{[":
        return jsonl.parse(text, path)
    if "ooTextFile" in opening:
        from prosact.formats import textgrid

        return textgrid.parse(text, path)
    raise FileError(path, "is in no format that prosact reads. Give JSON Lines or a TextGrid.", 1)
