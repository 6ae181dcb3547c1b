"""Users' files, which are read by their content and written by their suffix.

`readers` and `writers` list the formats, whose code is in a sub-package for each family. A reader
takes a `Source`, and gives conversations, or `Segment`s that `read` gathers into conversations.
"""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

from prosact.base import storage
from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.formats.cleaning import cleaned
from prosact.formats.documents.opening import open_source
from prosact.formats.doubts import voice_doubts
from prosact.formats.field_names import parse_columns
from prosact.formats.limits import check_conversation
from prosact.formats.milliseconds import in_seconds
from prosact.formats.notation.reading import check_notation
from prosact.formats.readers import Reader, all_readers, best_reader, reader_named
from prosact.formats.segments import Segment, conversations_of
from prosact.formats.source import Source, Tokeniser
from prosact.formats.summary import report_reading, summarised_reading
from prosact.formats.tables.in_memory import are_flat, read_records, records_of
from prosact.formats.tokenising import tokeniser_named
from prosact.formats.turn_order import with_order_of_turns
from prosact.formats.writers import WRITERS, lost_details

__all__ = ["TRANSCRIPT_SUFFIXES", "check_writable", "read", "summarised_reading", "write"]

TRANSCRIPT_SUFFIXES: tuple[str, ...]

_IN_MEMORY = Path("table")  # what messages and ids call rows that are in no file


def __getattr__(name: str) -> Any:
    """Finds `TRANSCRIPT_SUFFIXES` on first use, since installed packages add to them."""
    if name != "TRANSCRIPT_SUFFIXES":
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    suffixes = (suffix for reader in all_readers() for suffix in reader.suffixes)
    # An n-best list holds guesses at one utterance, so a folder of transcripts does not count it.
    return tuple(suffix for suffix in suffixes if suffix != ".nbest")


def read(
    path: str | os.PathLike[str] | Iterable[Any],
    *,
    encoding: str | None = None,
    segments: bool = False,
    format: str | None = None,
    columns: str | Sequence[str] | Mapping[str, str] | None = None,
    tiers: str | Sequence[str] | None = None,
    notation: str | None = None,
    tokeniser: str | Tokeniser | None = None,
) -> list[Conversation]:
    """Reads the conversations in a transcript file of any known format, or in a table in memory.

    The format is recognised from the file's content. It may be prosact's own JSON Lines, the export
    of a meeting tool, captions, a recogniser's JSON, a file of Praat, ELAN, TalkBank or NIST, a
    table, a document, or plain text. The page "File formats" lists them all. It may be gzipped.

    Whatever the file holds and the result does not, such as a tier of notes or a footer, is named
    in a warning on the `prosact` logger. So is any sign of a misreading. No time is made up: where
    a format times only a line, its first word gets the start and its last word the end.

    Args:
        path: The file. Or else a DataFrame, a Hugging Face dataset, a list of rows, or the
            result of a recogniser as a dictionary.
        encoding: A legacy code page, such as `"cp1252"`. UTF-8, UTF-16 and UTF-32 need none.
        segments: Whether each subtitle, row or line becomes a unit. Otherwise only the labelled
            ones do.
        format: Forces a reader, such as `"text"`, `"table"` or `"ctm"`.
        columns: What the columns of a table, or the keys of JSON rows, hold. Give every column's
            role in order, as in `"speaker,-,text"`, or the names or numbers of some, as in
            `"text=Said,start_ms=3"` or `{"text": "Said"}`. The main roles are `text`, `word`,
            `speaker`, `start`, `end`, `duration`, `label` and `conversation`. A name such as
            `meta.tag` reaches into an object.
        tiers: The names of the tiers that hold speech in a TextGrid or an ELAN file, as a list or
            parted by commas.
        notation: The system of marks among the words: `"jefferson"` (which covers GAT),
            `"dubois"`, `"coraal"`, `"switchboard"`, `"gap"` or `"none"`. By default the file
            shows which.
        tokeniser: What cuts a script without spaces into words: `"characters"`, `"spaces"`, or a
            function from a text to its pieces, or the dotted path of one, as in `"jieba.lcut"`.
            By default it is cut into characters, unless its words are apart already.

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
    check_notation(notation)
    file = Path(path) if isinstance(path, str | os.PathLike) else None
    source = open_source(file, encoding) if file else Source(_IN_MEMORY, "")
    source.is_forced = forced_reader is not None
    source.columns = None if columns is None else parse_columns(columns)
    source.notation = notation
    source.tokeniser = tokeniser_named(tokeniser)
    if tiers is not None:
        names = tiers.split(",") if isinstance(tiers, str) else tiers
        source.tiers = [str(name).strip() for name in names]

    found = _read_file(source, forced_reader) if file else _read_table(path, source)
    conversations = [item for item in found if isinstance(item, Conversation)]
    own_segments = cleaned([item for item in found if isinstance(item, Segment)], source)
    conversations += conversations_of(own_segments, source.name, all_units=segments)
    if not conversations:
        raise source.error("holds no words. Is it the right file?")
    conversations = [_settled(conversation, source) for conversation in conversations]
    report_reading(source.path, source.format_title, conversations, source.notices)
    return conversations


def _read_file(source: Source, forced_reader: Reader | None) -> Sequence[Conversation | Segment]:
    reader = forced_reader or best_reader(source)
    if source.columns is not None and reader.name == "text" and not source.is_forced:
        reader = reader_named("table")  # which says that the columns are not there
    source.format_title = reader.title
    source.assume_notation(reader.notation)
    for option, value in (("columns", source.columns), ("tiers", source.tiers)):
        if value is not None and option not in reader.options:
            source.notice(f"has no {option}, so --{option} was not used")
    return reader.read(source)


def _read_table(table: Any, source: Source) -> Sequence[Conversation | Segment]:
    records = records_of(table, source)
    source.format_title = "rows"
    if are_flat(records):
        return read_records(records, source) if records else []
    source.text = "\n".join(json.dumps(record, default=str) for record in records)
    return _read_file(source, reader_named("json"))


def _settled(conversation: Conversation, source: Source) -> Conversation:
    """What holds for the result of every reader."""
    conversation = in_seconds(conversation, source)
    check_conversation(conversation, source.path)
    conversation = with_order_of_turns(conversation, source)
    voice_doubts(conversation, source)
    return conversation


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
