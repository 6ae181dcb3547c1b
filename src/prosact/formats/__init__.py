"""Users' files, which are read by their content and written by their suffix.

`readers` and `writers` list the formats, whose code is in a sub-package for each family. A reader
takes a `Source`, and gives conversations, or `Segment`s that `read` gathers into conversations.
"""

import os
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from prosact.base import storage
from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.formats.doubts import voice_doubts
from prosact.formats.field_names import parse_columns
from prosact.formats.limits import check_conversation
from prosact.formats.office import ZIP_SIGNATURE, office_source
from prosact.formats.readers import (
    READERS,
    Reader,
    best_reader,
    reader_named,
    refuse_what_is_no_text,
)
from prosact.formats.segments import SILENCE_MARKS, Segment, conversations_of
from prosact.formats.source import Source
from prosact.formats.summary import report_reading, summarised_reading
from prosact.formats.turn_order import keep_order_of_turns
from prosact.formats.writers import WRITERS, lost_details

__all__ = ["TRANSCRIPT_SUFFIXES", "check_writable", "read", "summarised_reading", "write"]

# An n-best list holds guesses at one utterance, so a folder of transcripts does not count it.
TRANSCRIPT_SUFFIXES = tuple(
    suffix for reader in READERS for suffix in reader.suffixes if suffix != ".nbest"
)


def read(
    path: str | os.PathLike[str],
    *,
    encoding: str | None = None,
    segments: bool = False,
    format: str | None = None,
    columns: str | Sequence[str] | Mapping[str, str] | None = None,
    tiers: str | Sequence[str] | None = None,
) -> list[Conversation]:
    """Reads the conversations in a transcript file of any known format.

    The format is recognised from the file's content. It may be prosact's own JSON Lines, the export
    of a meeting tool, captions, a recogniser's JSON, a file of Praat, ELAN, TalkBank or NIST, a
    table, or plain text. The page "File formats" lists them all. The file may be gzipped.

    Whatever the file holds and the result does not, such as a tier of notes or a footer, is named
    in a warning on the `prosact` logger. No time is made up: where a format times only a line, its
    first word gets the start and its last word the end.

    Args:
        path: The file.
        encoding: A legacy code page, such as `"cp1252"`. UTF-8, UTF-16 and UTF-32 need none.
        segments: Whether each subtitle, row or line becomes a unit. Otherwise only the labelled
            ones do.
        format: Forces a reader, such as `"text"`, `"table"` or `"ctm"`.
        columns: What the columns of a table, or the keys of JSON rows, hold. Give every column's
            role in order, as in `"speaker,-,text"`, or the names or numbers of some, as in
            `"text=Said,start_ms=3"` or `{"text": "Said"}`. The main roles are `text`, `word`,
            `speaker`, `start`, `end`, `duration`, `label` and `conversation`.
        tiers: The names of the tiers that hold speech in a TextGrid or an ELAN file, as a list or
            parted by commas.

    Returns:
        The conversations, in the file's order. There is at least one. If the file does not name a
        conversation, it has the file's name.

    Raises:
        ProsactError: If the file cannot be read, is no transcript, or has a regular structure
            that no reader knows. The message gives the file, the line, the cause and the remedy.

    Example:
        ```python
        [call] = prosact.read("call.vtt")
        for word in call.words:
            print(word.speaker, word.start, word.text)
        ```
    """
    forced_reader = None if format is None else reader_named(format)
    source = _open(Path(path), encoding)
    source.is_forced = forced_reader is not None
    source.columns = None if columns is None else parse_columns(columns)
    if tiers is not None:
        names = tiers.split(",") if isinstance(tiers, str) else tiers
        source.tiers = [str(name).strip() for name in names]

    refuse_what_is_no_text(source)
    reader = forced_reader or best_reader(source)
    if source.columns is not None and reader.name == "text" and not source.is_forced:
        reader = reader_named("table")  # which says that the columns are not there
    conversations = _read_with(reader, source, all_units=segments)
    for conversation in conversations:
        check_conversation(conversation, source.path)
        voice_doubts(conversation, source)
    report_reading(source.path, source.format_title, conversations, source.notices)
    return conversations


def _open(path: Path, encoding: str | None) -> Source:
    data = storage.read_bytes(path, storage.LARGEST_TEXT)
    if data.startswith(ZIP_SIGNATURE):
        return office_source(data, path)
    return Source(path, storage.decode_text(data, path, encoding))


def _read_with(reader: Reader, source: Source, all_units: bool) -> list[Conversation]:
    source.format_title = reader.title
    for option, value in (("columns", source.columns), ("tiers", source.tiers)):
        if value is not None and option not in reader.options:
            source.notice(f"has no {option}, so --{option} was not used")
    found = reader.read(source)
    segments = [_without_silence(item, source) for item in found if isinstance(item, Segment)]
    if _has_starts_alone(segments):
        keep_order_of_turns(segments, source)
    conversations = [item for item in found if isinstance(item, Conversation)]
    conversations += conversations_of(segments, source.name, all_units)
    if not conversations:
        raise source.error("holds no words. Is it the right file?")
    return conversations


def _has_starts_alone(segments: Sequence[Segment]) -> bool:
    """Whether the file is a list of turns with a time each, as a table of messages is."""
    return all(word.end is None for segment in segments for word in segment.words)


def _without_silence(segment: Segment, source: Source) -> Segment:
    silences = [word.text for word in segment.words if word.text in SILENCE_MARKS]
    if not silences:
        return segment
    source.leave_out("the marks of silence", *silences)
    words = [word for word in segment.words if word.text not in SILENCE_MARKS]
    return replace(segment, words=words)


def write(
    conversations: Conversation | Sequence[Conversation], path: str | os.PathLike[str]
) -> None:
    """Writes conversations atomically, in the format that the path's suffix names.

    What the format cannot hold is named in a warning. Only `.jsonl` holds everything.

    Args:
        conversations: One conversation, or several.
        path: A `.jsonl`, `.csv`, `.xlsx`, `.TextGrid`, `.eaf`, `.rttm`, `.vtt` or `.srt` file.

    Raises:
        ProsactError: If the suffix names no format, or the format needs times that the
            conversations lack, or holds only one conversation and there are several.
    """
    path = Path(path)
    conversations = [conversations] if isinstance(conversations, Conversation) else conversations
    check_writable(path)
    writer = WRITERS[path.suffix.lower()]
    with counted_notices():
        with storage.atomic_path(path) as scratch:
            content = writer.render(conversations)
            if isinstance(content, str):
                # Half a surrogate pair, which JSON can hold, has no UTF-8 form.
                content = content.encode(errors="replace")
            scratch.write_bytes(content)
        for conversation in conversations:
            lost = "; ".join(lost_details(conversation, writer))
            if lost:
                remedy = "Write .jsonl to keep everything."
                notice_about(conversation.id, f"what {writer.title} cannot hold: {lost}. {remedy}")


def check_writable(path: Path, others: Sequence[str] = ()) -> None:
    """Raises a `FileError` unless `write` knows the path's suffix, or it is one of `others`."""
    suffixes = [*WRITERS, *others]
    if path.suffix.lower() not in suffixes:
        known = ", ".join(suffixes).replace("textgrid", "TextGrid")
        raise FileError(path, f"has a suffix that names no format. End it with one of: {known}.")
