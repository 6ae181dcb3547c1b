"""prosact compare RUN ... [--metric M ...] [--format markdown|csv|latex] [-o OUT]"""

import argparse
import json
import logging
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from prosact.base.storage import write_text
from prosact.cli.options import refuse_to_replace
from prosact.errors import FileError

if TYPE_CHECKING:
    from prosact.evaluation.comparison import Row

log = logging.getLogger(__name__)

_FORMAT_OF_SUFFIX = {".md": "markdown", ".csv": "csv", ".tex": "latex", ".json": "json"}
_PLOT_SUFFIXES = (".pdf", ".png", ".svg")


def main(arguments: Sequence[str]) -> None:
    """Prints a row for each experiment among the given runs, and writes tables and plots."""
    options = _parser().parse_intermixed_args(arguments)
    formats = [_format_of(path, options.format) for path in options.output]
    results = [
        folder / name for folder in options.runs for name in ("metrics.json", "details.json")
    ]
    for path in options.output:
        refuse_to_replace(path, results)

    # These are imported late, so that --help is quick.
    from prosact.evaluation.comparison import compare, notes_on

    rows = compare(options.runs, options.split, options.metric)
    notes = notes_on(rows)
    for path, output_format in zip(options.output, formats, strict=True):
        if output_format == "plot":
            from prosact.evaluation.tables.plot import write_plot

            write_plot(rows, options.split, path)
        else:
            write_text(path, _rendered(rows, notes, options.split, output_format))

    if options.format is None:
        _print_for_terminal(rows, notes, options.split)
        return
    print(_rendered(rows, notes, options.split, options.format), end="")
    for note in notes:
        log.warning("%s", note)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "prosact compare",
        description="Tabulate runs. Those that differ only in their seed or their fold share a "
        "row. Each row is set against the first that was scored on the same conversations, with "
        "an interval that allows for conversations, seeds and the number of comparisons.",
    )
    parser.add_argument(
        "runs", metavar="RUN", nargs="+", type=Path, help="a run's folder, or a sweep's"
    )
    parser.add_argument(
        "--metric",
        action="append",
        help="a key of metrics.json, or precision:LABEL, recall:LABEL or f1:LABEL; repeat it for "
        "more (default: the task's headline)",
    )
    parser.add_argument("--split", choices=("dev", "test"), default="test")
    printed = parser.add_mutually_exclusive_group()
    printed.add_argument("--format", choices=_FORMAT_OF_SUFFIX.values(), help="of what is printed")
    printed.add_argument(
        "--json", action="store_const", dest="format", const="json", help="print fractions as JSON"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        action="append",
        type=Path,
        default=[],
        help=f"also write the table ({', '.join(_FORMAT_OF_SUFFIX)}), or a plot of each metric "
        f"against the swept key ({', '.join(_PLOT_SUFFIXES)}); repeat it for both",
    )
    return parser


def _format_of(path: Path, printed_format: str | None) -> str:
    suffix = path.suffix.lower()
    output_format = "plot" if suffix in _PLOT_SUFFIXES else _FORMAT_OF_SUFFIX.get(suffix)
    output_format = output_format or printed_format
    if output_format is None:
        suffixes = ", ".join([*_FORMAT_OF_SUFFIX, *_PLOT_SUFFIXES])
        raise FileError(path, f"has no suffix that says what to write. Use one of {suffixes}.")
    return output_format


def _rendered(rows: Sequence["Row"], notes: Sequence[str], split: str, output_format: str) -> str:
    from prosact.evaluation.tables import layout, markup

    if output_format == "json":
        return json.dumps([layout.as_record(row) for row in rows], indent=2) + "\n"
    if output_format == "csv":
        return markup.as_csv(layout.for_programs(rows))
    write = markup.as_latex if output_format == "latex" else markup.as_markdown
    return write(layout.for_paper(rows), [layout.caption(rows, split), *notes])


def _print_for_terminal(rows: Sequence["Row"], notes: Sequence[str], split: str) -> None:
    from prosact.cli.tables import print_table
    from prosact.evaluation.tables import layout

    columns = layout.for_terminal(rows, split)
    lines = zip(*(map(str, column.cells) for column in columns), strict=True)
    print_table([column.title for column in columns], lines, layout.common_summary(rows), notes)
