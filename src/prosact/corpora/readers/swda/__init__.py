"""The Switchboard Dialog Act Corpus, in Christopher Potts's CSV edition."""

import csv
import io
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal, NamedTuple

from prosact.conversation import AudioSource, Conversation, Unit, Word
from prosact.conversation.text import styled
from prosact.corpora.files import by_name, damaged, read_whole
from prosact.corpora.readers.swda.labels import CONTINUATION, damsl_tag, label_in_set
from prosact.corpora.readers.swda.text import split_row, with_parts_of_speech
from prosact.corpora.readers.swda.times import add_times
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import read_splits, standard_ids
from prosact.corpora.support.published_text import swda_as_he2021, swda_as_zelasko2021
from prosact.corpora.support.recordings import Recordings, attach_audio, channels_of
from prosact.errors import ProsactError
from prosact.labels.iso import corpus_to_iso

SOURCE = Source(
    "Switchboard Dialog Act Corpus (Jurafsky, Shriberg & Biasca 1997), with ISIP's word times",
    "CC BY-NC-SA 3.0, over LDC97S62",
    "files such as sw00utt/sw_0001_4325.utt.csv",
    urls=(
        "https://github.com/cgpotts/swda/raw/master/swda.zip",
        "https://isip.piconepress.com/projects/switchboard/releases/"
        "switchboard_word_alignments.tar.gz",
    ),
)

_TABLE_NAME = re.compile(r"sw_\d+_(?P<call>\d+)\.utt\.csv")
_COLUMNS = ("act_tag", "caller", "text")


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=swda`.

    Attributes:
        labels: `damsl` is the 42 clustered tags, and `sridhar7` the seven classes of Sridhar et
            al. (2009). `iso` is the functions of ISO 24617-2. `questions` labels only questions
            and statements, and `agreements` only agreements and backchannels.
        continuation: What becomes of a row tagged `+`, which continues its caller's last unit.
            `merge` joins it to that unit, `keep` makes `+` a label, and `inherit` gives it that
            unit's label.
        pos: Whether to read the parts of speech.
        unit_marks: Whether to keep the annotators' `/`, `- /` and `--` at the end of a unit. They
            give `+` and `%` away, and need `text=written`.
        preparation: `own` drops all markup and adds word times. The others give the words as that
            paper's model read them, without times. `protocol=` sets it. Under `zelasko2021`,
            `continuation=merge` acts as `inherit`.
    """

    labels: Literal["damsl", "sridhar7", "iso", "questions", "agreements"] = "damsl"
    continuation: Literal["merge", "keep", "inherit"] = "merge"
    pos: bool = False
    unit_marks: bool = False
    preparation: Literal["own", "he2021", "zelasko2021"] = "own"


class _Row(NamedTuple):
    tag: str
    caller: str
    text: str
    tagged_text: str  # with parts of speech


def load(root: Path, options: Options) -> Splits:
    """Reads the calls under `root`, with word times where ISIP's files are there too."""
    _check(options)
    calls = _files_by_call(by_name(root))

    def read(name: str) -> Conversation:
        return _read_call(name, calls[name], options)

    splits = read_splits(standard_ids("swda"), calls, read, options)
    if options.labels == "iso":
        splits = corpus_to_iso(splits, "swda")
    return attach_audio(splits, root, options, _find_audio)


def _check(options: Options) -> None:
    if options.unit_marks and options.preparation != "own":
        raise ProsactError(
            f"data.preparation={options.preparation} decides which marks stay, "
            "so leave data.unit_marks=false."
        )
    if options.text == "spoken" and (options.unit_marks or options.preparation == "he2021"):
        setting = "unit_marks=true" if options.unit_marks else "preparation=he2021"
        raise ProsactError(
            f"data.{setting} keeps punctuation of a kind, so it needs data.text=written."
        )


def _files_by_call(files: Mapping[str, Path]) -> dict[str, list[Path]]:
    """Each call's table, followed by the word times of its two sides if both are there."""
    calls = {}
    for file_name, table in files.items():
        match = _TABLE_NAME.fullmatch(file_name)
        if match:
            name = f"sw{match['call']}"
            side_names = [f"{name}{side}-ms98-a-word.text" for side in "AB"]
            calls[name] = [table]
            if all(side_name in files for side_name in side_names):
                calls[name] += [files[side_name] for side_name in side_names]
    return calls


def _read_call(name: str, files: Sequence[Path], options: Options) -> Conversation:
    table, *side_files = files
    rows = list(_read_rows(table))
    if options.preparation == "zelasko2021":
        rows = [row for row in rows if _texts_of(row, options)]
    words: list[Word] = []
    row_spans = []
    for row in rows:
        texts = _texts_of(row, options)
        row_spans.append(range(len(words), len(words) + len(texts)))
        words += [Word(text, row.caller) for text in texts]

    extra = None
    if side_files and options.preparation == "own":
        words, sides = add_times(words, dict(zip("AB", side_files, strict=True)))
        extra = {"channels": sides}
    if options.pos:
        for row, span in zip(rows, row_spans, strict=True):
            own = slice(span.start, span.stop)
            words[own] = with_parts_of_speech(words[own], row.tagged_text)
    return Conversation(name, tuple(words), _units(rows, row_spans, options), extra=extra)


def _texts_of(row: _Row, options: Options) -> list[str]:
    if options.preparation == "he2021":
        return swda_as_he2021(row.text)
    if options.preparation == "zelasko2021":
        return swda_as_zelasko2021(row.text, options.text)
    return [styled(text, options.text) for text in split_row(row.text, options.unit_marks)]


def _units(rows: Sequence[_Row], row_spans: Sequence[range], options: Options) -> tuple[Unit, ...]:
    units: list[Unit] = []
    latest_unit_of: dict[str, int] = {}
    # Żelasko et al. score each row as a unit of its own.
    merges = options.continuation == "merge" and options.preparation != "zelasko2021"
    for row, span in zip(rows, row_spans, strict=True):
        tag = damsl_tag(row.tag)
        label = label_in_set(tag, options.labels)
        if tag == CONTINUATION and options.continuation != "keep":
            latest = latest_unit_of.get(row.caller)
            if latest is not None and merges:
                units[latest] = replace(units[latest], words=(*units[latest].words, *span))
                continue
            label = None if latest is None else units[latest].label
        latest_unit_of[row.caller] = len(units)
        units.append(Unit(tuple(span), row.caller, label))
    return tuple(units)


def _read_rows(path: Path) -> Iterator[_Row]:
    reader = csv.reader(io.StringIO(read_whole(path)), strict=True)
    try:
        header = next(reader)
        if not set(_COLUMNS) <= set(header):
            raise damaged(path, f"the header lacks one of {', '.join(_COLUMNS)}", 1)
        for fields in filter(None, reader):
            # A row without a parse tree is shorter than the header, and yet whole.
            cells = dict(zip(header, fields, strict=False))
            if not all(column in cells for column in _COLUMNS):
                raise damaged(path, f"the row stops after {len(fields)} fields", reader.line_num)
            yield _Row(cells["act_tag"], cells["caller"], cells["text"], cells.get("pos", ""))
    except csv.Error as error:
        raise damaged(path, f"the CSV is broken ({error})", reader.line_num) from None
    if reader.line_num < 2:
        raise damaged(path, "the file has no rows", 1)


def _find_audio(call: Conversation, recordings: Recordings) -> list[AudioSource]:
    number = call.id.removeprefix("sw")
    path = recordings.get(f"sw0{number}") or recordings.get(f"sw{number}")
    if path is None:
        return []
    sides = channels_of(call) or {"A": "A", "B": "B"}
    return [AudioSource(path, caller, "AB".index(side)) for caller, side in sides.items()]
