"""Acted interviews between a doctor and a patient (Fareez et al. 2022).

The corpus has no act labels. A unit is a sentence, and its punctuation says whether it is a
statement or a question. Each unit's `extra` keeps what else the transcript shows:

- `turn` is the number of its turn, which rises at each change of speaker. It is there even when
  the speakers are hidden, so that scoring can tell the unit ends inside a turn from the others.
- `commas` lists the places, within the unit, of the words that a comma follows. Transcribers often
  put a comma where a sentence ends. A unit without commas lacks the key.
"""

import csv
import io
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, Literal

from prosact.alignment.edits import paired_places
from prosact.base.storage import read_text
from prosact.conversation import AudioSource, Conversation, Unit, Word
from prosact.conversation.annotations import TURN
from prosact.conversation.text import spoken, styled
from prosact.corpora.files import by_name
from prosact.corpora.readers.osce.transcripts import read_turns
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import read_splits, split_ids
from prosact.corpora.support.punctuation import punctuation_after, split_sentences, split_words
from prosact.corpora.support.recordings import Recordings, attach_audio
from prosact.corpora.word_times import marked_for_alignment
from prosact.errors import FileError

SOURCE = Source(
    "Simulated patient-physician medical interviews (Fareez et al. 2022)",
    "listed as CC0 or as CC BY 4.0",
    "transcripts such as Clean Transcripts/RES0001.txt",
    page="https://doi.org/10.6084/m9.figshare.c.5545842.v1",
)

COMMAS = "commas"

_TRANSCRIPT_NAME = re.compile(r"[A-Z]{3}\d{4}\.txt")
_LEAST_SHARE_TIMED = 0.9  # of a call's words, that its table of times must hold


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=osce`.

    Attributes:
        speakers: `hidden` takes the speakers off the words and units, in training and in scoring.
            The doctor asks nearly all the questions and a change of speaker ends a unit, so
            `given` makes the task much easier.
        align: Whether to align a call that has audio but no table of word times. The aligner is
            downloaded on first use, and its times are cached. If false, such a call is text alone.
    """

    speakers: Literal["given", "hidden"] = "given"
    align: bool = True


def load(root: Path, options: Options) -> Splits:
    """Reads the calls under `root`. Every call that is not listed for dev or test is in train."""
    files = by_name(root)
    calls = {}
    for file_name, transcript in files.items():
        if _TRANSCRIPT_NAME.fullmatch(file_name):
            times = files.get(f"{transcript.stem}.tsv")
            calls[transcript.stem] = [transcript, times] if times else [transcript]

    def read(name: str) -> Conversation:
        call = _read_call(calls[name][0], options)
        return _with_times(call, calls[name][1]) if len(calls[name]) > 1 else call

    def find_audio(call: Conversation, recordings: Recordings) -> list[AudioSource]:
        path = recordings.get(call.id.lower())
        return [AudioSource(path)] if path and (options.align or _is_timed(call)) else []

    dev = split_ids("osce", "dev")
    test = split_ids("osce", "test")
    ids = {"train": sorted(calls.keys() - {*dev, *test}), "dev": dev, "test": test}
    splits = attach_audio(read_splits(ids, calls, read, options), root, options, find_audio)
    return {split: [_marked_if_untimed(call) for call in items] for split, items in splits.items()}


def _is_timed(call: Conversation) -> bool:
    return any(word.start is not None for word in call.words)


def _marked_if_untimed(call: Conversation) -> Conversation:
    return marked_for_alignment(call) if call.audio and not _is_timed(call) else call


def _read_call(path: Path, options: Options) -> Conversation:
    words: list[Word] = []
    units = []
    turn_number = -1
    previous_speaker = None
    for turn in read_turns(path):
        if turn.speaker != previous_speaker:
            turn_number += 1
        previous_speaker = turn.speaker
        speaker = turn.speaker if options.speakers == "given" else None
        for sentence in split_sentences(turn.words):
            indices = tuple(range(len(words), len(words) + len(sentence)))
            words += [Word(styled(text, options.text), speaker) for text in sentence]
            label = "question" if "?" in punctuation_after(sentence[-1]) else "statement"
            units.append(Unit(indices, speaker, label, extra=_unit_notes(sentence, turn_number)))
    return Conversation(path.stem, tuple(words), tuple(units))


def _unit_notes(sentence: Sequence[str], turn_number: int) -> dict[str, Any]:
    commas = [place for place, text in enumerate(sentence) if "," in punctuation_after(text)]
    return {TURN: turn_number, COMMAS: commas} if commas else {TURN: turn_number}


def _with_times(call: Conversation, table: Path) -> Conversation:
    timed_words = list(_read_timed_words(table))
    texts = [spoken(word.text) for word in call.words]
    timed_texts = [spoken(word.text) for word in timed_words]
    words = list(call.words)
    num_found = 0
    for index, row in paired_places(texts, timed_texts):
        words[index] = replace(words[index], start=timed_words[row].start, end=timed_words[row].end)
        num_found += texts[index] == timed_texts[row]
    if num_found < _LEAST_SHARE_TIMED * len(words):
        raise FileError(
            table,
            f"has only {num_found} of the {len(words)} words of {call.id}. Is it cut short, or "
            "another call's? Remove it to have the audio aligned.",
        )
    return replace(call, words=tuple(words))


def _read_timed_words(table: Path) -> Iterator[Word]:
    """The rows of a table. Where a row holds several words, only its outer times are known."""
    rows = csv.DictReader(io.StringIO(read_text(table)), delimiter="\t", quoting=csv.QUOTE_NONE)
    try:
        for row in rows:
            texts = split_words(row["word"])
            for place, text in enumerate(texts):
                start = _seconds(row["start"]) if place == 0 else None
                end = _seconds(row["end"]) if place == len(texts) - 1 else None
                yield Word(text, None, start, end)
    except (csv.Error, KeyError, TypeError, ValueError):
        problem = "needs the tab-separated columns start, end and word, with times such as 1.25."
        raise FileError(table, problem, rows.line_num) from None


def _seconds(cell: str) -> float | None:
    if not cell.strip():
        return None
    seconds = float(cell)
    if not 0 <= seconds < math.inf:
        raise ValueError(cell)
    return seconds
