"""prosact summary FILE ... [-o OUT]"""

import argparse
import sys
from collections.abc import Sequence
from functools import cached_property
from pathlib import Path
from typing import TYPE_CHECKING

from prosact.base.notices import notice_about
from prosact.base.storage import atomic_path
from prosact.cli.inputs import add_input_options, process_files
from prosact.cli.label_options import add_label_options, names_to_show, own_names, relabelled
from prosact.cli.options import refuse_to_replace
from prosact.cli.tables import print_table
from prosact.conversation import Conversation
from prosact.errors import FileError, ProsactError
from prosact.formats.tables.workbook import as_workbook
from prosact.formats.tables.writing import as_csv, write_csv
from prosact.labels import LabelNames
from prosact.labels.names import name_of
from prosact.report.summary import summaries_of, summary_rows
from prosact.report.summary.measures import MEASURES
from prosact.report.summary.speakers import Summary

if TYPE_CHECKING:
    from prosact.inference.model import Model


class _Tagger:
    """Tags the conversations that have no labels. Tagged files never wait for torch."""

    def __init__(self, options: argparse.Namespace) -> None:
        self._options = options
        self.names: LabelNames = {}

    @cached_property
    def model(self) -> "Model":
        from prosact.inference.folder import DEFAULT_MODEL, load

        options = self._options
        name = options.model or DEFAULT_MODEL
        model = load(name, device=options.device, trust_code=options.trust_code)
        if not model.labels:
            raise ProsactError(f"--model {name} gives no labels. Choose one that does.")
        self.names = model.label_names
        return model

    def tagged(self, conversation: Conversation) -> Conversation:
        if any(unit.label is not None for unit in conversation.units):
            if self._options.model:
                notice_about(conversation.id, "labels of its own, so --model is not used.")
            return conversation
        tagged = self.model.predict(conversation)
        notice_about(conversation.id, "no labels, so a model's units and acts are counted.")
        return tagged


def main(arguments: Sequence[str]) -> int:
    """Summarises each file that can be read, and returns 1 if any could not."""
    options = _parser().parse_intermixed_args(arguments)
    _check_output(options)
    own = own_names(options)
    tagger = _Tagger(options)
    if options.model:
        _ = tagger.model  # so that a wrong name is one error, and not one for each file
    conversations, num_failures = process_files(options, tagger.tagged, audio_beside=True)
    if conversations:
        labels = [*tagger.names, *(unit.label for item in conversations for unit in item.units)]
        names = names_to_show(labels, tagger.names, own)
        labelled, names = relabelled(conversations, names, options)
        _write(summaries_of(labelled, names), names, options.output)
    return int(num_failures > 0)


def _check_output(options: argparse.Namespace) -> None:
    if options.output and options.output.suffix.lower() not in (".csv", ".xlsx"):
        raise FileError(options.output, "has a suffix that names no table. Use .csv or .xlsx.")
    refuse_to_replace(options.output, [*options.files, options.rttm, options.label_names])


def _write(summaries: Sequence[Summary], names: LabelNames, output: Path | None) -> None:
    if output is None and sys.stdout.isatty():
        for summary in summaries:
            _print(summary, names)
        return
    rows = summary_rows(summaries)
    if output is None:
        sys.stdout.buffer.write(as_csv(rows).encode(errors="replace"))
        sys.stdout.flush()
    elif output.suffix.lower() == ".csv":
        write_csv(rows, output)
    else:
        with atomic_path(output) as scratch:
            scratch.write_bytes(as_workbook(rows))


def _print(summary: Summary, names: LabelNames) -> None:
    """A terminal is too narrow for the table, so it gets a column for each speaker."""
    rows = [
        [measure.title, *(measure.show(values[column]) for values in summary.measures.values())]
        for column, measure in MEASURES.items()
    ]
    for label in summary.labels_by_count():
        rows.append([name_of(label, names), *(str(own[label]) for own in summary.labels.values())])
    header = ["", *(speaker or "" for speaker in summary.measures)]
    print_table(header, [row for row in rows if any(row[1:])], summary.conversation)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "prosact summary",
        description="Count what each speaker does: acts, time spoken, turns, gaps, overlap, "
        "questions and pitch. Without -o, a terminal gets tables, and a pipe gets CSV.",
    )
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="+",
        type=Path,
        help="a transcript or a recording. One without labels is tagged first",
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        help="a .csv or .xlsx file, with a row for each conversation and speaker",
    )
    parser.add_argument(
        "--model",
        metavar="DIR|NAME",
        help="tags the files without labels: general (the default), icsi, ami, or a folder",
    )
    parser.add_argument(
        "--trust-code",
        action="store_true",
        help="let the model import classes from outside prosact. This runs their code",
    )
    add_label_options(parser)
    add_input_options(parser)
    return parser
