"""Reads JSON: the native format, a layout that `layouts` describes, or rows under usual names."""

import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import Any

from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.formats import jsonl
from prosact.formats.captions import youtube
from prosact.formats.field_names import chosen_fields
from prosact.formats.limits import TOO_DEEP, is_too_deep
from prosact.formats.nested_rows import rows_of_record, with_dotted_keys
from prosact.formats.notation.conventions import NO_NOTATION
from prosact.formats.segments import Segment
from prosact.formats.source import Fit, Source, quoted
from prosact.formats.speakers import held_speakers
from prosact.formats.structured.decoding import json_values
from prosact.formats.structured.finding import layout_of, parts_of, vendors
from prosact.formats.structured.following import follow, with_channels_as_speakers
from prosact.formats.structured.layouts import ROWS
from prosact.formats.structured.lhotse import without_cuts
from prosact.formats.structured.paths import first_value
from prosact.formats.structured.values import Values
from prosact.formats.timing import SLOWEST_PACE, end_before_next_start, settle_times
from prosact.formats.unread_columns import report_unread

Record = tuple[int, Any]  # the line, and the value

_SIGNATURE = re.compile(r'(?:\[\s*)*(?:\{\s*["}]|(?<=\[)\]\s*\Z)')


def fit(source: Source) -> Fit:
    """How well the file fits this reader."""
    return Fit.CERTAIN if _SIGNATURE.match(source.opening) else Fit.NONE


def read(source: Source) -> list[Conversation] | list[Segment]:
    """Conversations if the file is native, and otherwise segments."""
    records = []
    for line, value in json_values(source):
        records += [(line, item) for item in (value if isinstance(value, list) else [value])]
    if not records or _is_native(records[0][1]):
        source.format_title = "native JSON Lines"
        return [jsonl.conversation_of(record, source.path, line) for line, record in records]
    for line, record in records:
        if is_too_deep([record]):
            raise source.error(TOO_DEEP, line)
    if len(records) == 1 and youtube.is_json3(records[0][1]):
        return youtube.read_json3(records[0][1], source)
    records = [(line, with_dotted_keys(record, source.columns)) for line, record in records]
    _check_columns(records, source)
    rows = [
        (line, row)
        for number, (line, record) in enumerate(without_cuts(records, source), 1)
        for row in rows_of_record(record, _name(source, number, records) or source.name, source)
    ]
    return _read_records(rows, source)


def _name(source: Source, number: int, records: Sequence[Record]) -> str | None:
    """The name of the conversation in a record, where the file's name alone will not do."""
    return f"{source.name}-{number}" if len(records) > 1 else None


def _is_native(record: Any) -> bool:
    if not isinstance(record, dict) or "words" not in record:
        return False
    if (
        isinstance(record.get("units"), list)
        or first_value(record, "topics.0.first_word") is not None
    ):
        return True
    words = record["words"]
    is_utterance = "text" in record and record.keys() & {"start", "start_time", "startTime"}
    has_foreign_words = isinstance(words, str) or first_value(words, "0.word") is not None
    is_foreign = is_utterance or (has_foreign_words and first_value(words, "0.text") is None)
    is_failed_job = words is None and "status" in record
    if is_foreign or is_failed_job or _is_result_in_milliseconds(record):
        return False
    return "id" in record and not layout_of(record, vendors())


def _is_result_in_milliseconds(record: Mapping[str, Any]) -> bool:
    """A recogniser's result that was trimmed to its id, text and words looks native."""
    start = first_value(record, "words.0.start")
    end = first_value(record, "words.0.end")
    return "text" in record and type(start) is type(end) is int and end - start > SLOWEST_PACE


def _check_columns(records: Sequence[Record], source: Source) -> None:
    if source.columns is None:
        return
    if not isinstance(source.columns, Mapping):
        raise source.error("is JSON, whose keys have no order. Give --columns as in text=KEY.")
    keys = list({key for _, record in records for key in _all_keys(record)})
    for role, key in source.columns.items():
        if not chosen_fields({role: key}, keys):
            raise source.error(f"has no key named {key!r}, which --columns gives as the {role}.")


def _all_keys(value: Any) -> Iterator[str]:
    if isinstance(value, dict):
        yield from value
        value = list(value.values())
    for item in value if isinstance(value, list) else ():
        yield from _all_keys(item)


def _read_records(records: Sequence[Record], source: Source) -> list[Segment]:
    segments = []
    layouts = []
    rows = []
    for number, (line, record) in enumerate(records, 1):
        name = _name(source, number, records)
        parts = list(parts_of(record, name, source, is_alone=len(records) == 1))
        if not parts:
            source.leave_out("the records with no text", str(record))
        for value, layout, conversation in parts:
            layouts.append(layout)
            rows += [value] if layout is ROWS else []
            for segment in follow(value, layout, source, line):
                segments.append(replace(segment, conversation=segment.conversation or conversation))
    if not records:
        return []
    if not layouts:
        line, record = records[0]
        raise _no_transcript(record, source, line)
    source.format_title = "JSON rows" if layouts[0] is ROWS else f"{layouts[0].title} JSON"
    _report_unread_keys(rows, source)
    if layouts[0] is not ROWS:
        source.assume_notation(NO_NOTATION)
    segments = with_channels_as_speakers(segments)
    if layouts[0].per_second is None:
        segments = settle_times(segments, source)
    return _tidied_rows(segments) if layouts[0] is ROWS else segments


def _report_unread_keys(rows: Sequence[Any], source: Source) -> None:
    values = Values(ROWS, source, line=1)
    unread = [dict(_plain_values(values.unread(row))) for row in rows]
    keys = dict.fromkeys(key for row in unread for key, cell in row.items() if cell)
    chosen = source.columns.values() if isinstance(source.columns, Mapping) else ()
    columns = {key: [row.get(key, "") for row in unread] for key in keys if key not in chosen}
    roles = {role for row in rows[:100] for role in values.roles(row)}
    report_unread(columns, roles, source, "the keys")


def _plain_values(record: Mapping[str, Any], prefix: str = "") -> Iterator[tuple[str, str]]:
    """The values as short texts. Those of an inner object have keys such as `meta.tag`."""
    for key, value in record.items():
        if isinstance(value, dict) and not prefix:
            yield from _plain_values(value, f"{key}.")
        else:
            yield prefix + key, "" if value in (None, [], {}) else str(value)[:100]


def _tidied_rows(segments: list[Segment]) -> list[Segment]:
    speakers = [segment.words[0].speaker if segment.words else None for segment in segments]
    if not any(speakers):
        end_before_next_start(segments)  # as youtube-transcript-api gives captions
        return segments
    return [
        replace(segment, words=[replace(word, speaker=speaker) for word in segment.words])
        for segment, speaker in zip(segments, held_speakers(speakers), strict=True)
    ]


def _no_transcript(record: Any, source: Source, line: int) -> FileError:
    failure = first_value(
        record, "error.message | error | FailureReason | failure_detail | err_msg"
    )
    if failure is not None:
        problem = f"is the record of a job that failed, and has no words: {quoted(str(failure))}"
        return source.error(f"{problem}. Run the job again.", line)
    has = f"the keys {', '.join(list(record)[:8])}" if isinstance(record, dict) else "no objects"
    return source.error(
        f"is JSON, but no transcript that prosact knows. It has {has[:200]}. Name the key of the "
        'speech with --columns text=KEY. A native conversation needs "id" and "words", as in '
        '{"id": "a", "words": [{"text": "Hello"}]}.',
        line,
    )
