"""`prosact predict --stream`: words on standard input, and a line of JSON for each unit."""

import json
import sys
from collections.abc import Iterable
from itertools import count
from pathlib import Path

from prosact.cli import print_error
from prosact.conversation import Unit, Word
from prosact.conversation.text import joined
from prosact.errors import FileError
from prosact.formats import jsonl
from prosact.formats.segments import words_of
from prosact.formats.speakers import split_speakers
from prosact.inference.streaming import Stream
from prosact.labels import LabelNames
from prosact.labels.iso import unit_to_iso

_INPUT = Path("standard input")


def run_stream(stream: Stream, encoding: str | None, iso_names: LabelNames | None) -> int:
    """Feeds standard input to a stream, and prints each unit as soon as it is complete.

    A line is a word in JSON, or text with an optional `Name:`. A bad line is reported, and the
    stream goes on. With `iso_names`, each label is replaced by its function in ISO 24617-2.

    Returns:
        The exit status, which is 1 if any line was bad.
    """
    waiting: dict[int, Word] = {}  # the words that are in no unit yet, by index
    indices = count()
    speaker = None
    status = 0
    for line, data in enumerate(sys.stdin.buffer, 1):
        try:
            words = _words_on_line(data, encoding, speaker, line)
        except FileError as error:
            print_error(error)
            status = 1
            continue
        for word in words:
            waiting[next(indices)] = word
            speaker = word.speaker
            _print_units(stream.push(word), waiting, iso_names)
    _print_units(stream.finish(), waiting, iso_names)
    return status


def _print_units(
    units: Iterable[Unit], waiting: dict[int, Word], iso_names: LabelNames | None
) -> None:
    """Prints each unit, and takes its words out of `waiting`."""
    for unit in units:
        words = [waiting.pop(index) for index in unit.words]
        if iso_names is not None:
            unit = unit_to_iso(unit, iso_names)
        fields = {
            "words": unit.words,
            "speaker": unit.speaker,
            "start": words[0].start,
            "end": words[-1].end,
            "label": unit.label,
            "confidence": unit.confidence,
            "text": joined(word.text for word in words),
            **(unit.extra or {}),
        }
        record = {key: value for key, value in fields.items() if value is not None}
        print(json.dumps(record), flush=True)


def _words_on_line(
    data: bytes, encoding: str | None, last_speaker: str | None, line: int
) -> list[Word]:
    try:
        text = data.decode(encoding or "utf-8-sig").strip()
    except (UnicodeError, LookupError):
        problem = f"is not {encoding or 'UTF-8'} text. Name its encoding with --encoding."
        raise FileError(_INPUT, problem, line) from None
    if not text.startswith(('{"', '{ "')):
        [(name, said)] = split_speakers([text])
        return words_of(said, name or last_speaker)
    try:
        record = {"id": "", "words": [json.loads(text)]}
    except (ValueError, RecursionError):
        problem = 'is not valid JSON. Write a word a line, as in {"text": "yes"}.'
        raise FileError(_INPUT, problem, line) from None
    return list(jsonl.conversation_of(record, _INPUT, line).words)
