"""prosact agree FILE|DIR ... [--json]"""

import argparse
import json
from collections.abc import Sequence
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from prosact.cli.options import add_reading_options, read_transcript
from prosact.cli.tables import print_table
from prosact.conversation import Conversation
from prosact.errors import FileError, ProsactError
from prosact.formats import TRANSCRIPT_SUFFIXES, summarised_reading

if TYPE_CHECKING:
    from prosact.metrics.agreement import Agreement

_MOST_CONFUSIONS_SHOWN = 10
_ALPHA_TITLES = {
    "alpha": "labels of segments",
    "shared_unit_alpha": "labels of units that were cut alike",
    "word_alpha": "labels of words",
    "boundary_alpha": "boundaries",
    "within_turn_alpha": "boundaries within turns",
}


def main(arguments: Sequence[str]) -> None:
    """Prints the agreement between the annotators, as tables or as JSON."""
    options = _parser().parse_intermixed_args(arguments)
    paths = options.annotators
    if len(paths) < 2:
        raise ProsactError(
            "Agreement takes two annotators or more. Give a file or folder for each."
        )

    # These are imported late, so that --help is quick.
    from prosact.evaluation.annotators import side_by_side
    from prosact.metrics.agreement import agreement

    with summarised_reading():
        readings = [_read_annotator(path, options) for path in paths]
    annotations = dict(zip(_names(paths), readings, strict=True))
    found = agreement(list(annotations), side_by_side(annotations))
    if options.json:
        print(json.dumps(asdict(found), indent=2))
    else:
        _print_tables(found)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "prosact agree",
        description="Measure how far annotators agree on labels and on the boundaries of units: "
        "Krippendorff's alpha, each pair's kappa, and the labels that are most often confused.",
    )
    parser.add_argument(
        "annotators", metavar="FILE|DIR", nargs="+", type=Path, help="one annotator's work"
    )
    parser.add_argument("--json", action="store_true", help="print one object of fractions")
    add_reading_options(parser)
    return parser


def _read_annotator(path: Path, options: argparse.Namespace) -> list[Conversation]:
    from prosact.corpora.user_files import read_transcripts

    read = partial(read_transcript, options=options)
    if not path.is_dir():
        return read(path)
    conversations = read_transcripts(path, TRANSCRIPT_SUFFIXES, read, audio_root=None)
    if not conversations:
        raise FileError(path, "holds no transcripts. Give a file or a folder for each annotator.")
    return conversations


def _names(paths: Sequence[Path]) -> list[str]:
    """An annotator is called by their path, with a number if the path is given twice."""
    return [
        f"{path} ({number})" if paths.count(path) > 1 else str(path)
        for number, path in enumerate(paths, 1)
    ]


def _print_tables(found: "Agreement") -> None:
    alphas = [
        [title, _shown(getattr(found, figure)), str(found.items[figure])]
        for figure, title in _ALPHA_TITLES.items()
    ]
    print_table(["agreement on", "Krippendorff's alpha", "items"], alphas)

    pairs = [
        [
            ", ".join(pair.annotators),
            str(pair.segments),
            _shown(pair.same_label, "{:.1%}"),
            _shown(pair.kappa),
            _shown(pair.boundary_kappa),
            _shown(pair.boundary_f1, "{:.1%}"),
        ]
        for pair in found.pairs
    ]
    print_table(["pair", "segments", "same label", "kappa", "boundary kappa", "boundary F1"], pairs)

    num_disagreements = sum(confusion.count for confusion in found.confusions)
    confusions = [
        [*confusion.labels, str(confusion.count), f"{confusion.count / num_disagreements:.1%}"]
        for confusion in found.confusions[:_MOST_CONFUSIONS_SHOWN]
    ]
    if confusions:
        print_table(["label", "confused with", "times", "of all disagreements"], confusions)


def _shown(value: float | None, pattern: str = "{:.3f}") -> str:
    return "undefined" if value is None else pattern.format(value)
