"""prosact compare RUN ..."""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from prosact.evaluation.comparison import Row


def main(arguments: Sequence[str]) -> None:
    """Prints a row for each experiment among the given runs, as a table or as JSON."""
    options = _parser().parse_intermixed_args(arguments)

    # These are imported late, so that --help is quick.
    from prosact.cli.tables import print_table
    from prosact.evaluation.comparison import compare

    rows = compare(options.runs, options.split, options.metric)
    if options.json:
        print(json.dumps([_as_record(row) for row in rows], indent=2))
    else:
        header = ["run", "config", "metric", options.split, "against", "difference [95%]", "p"]
        print_table(header, [_as_cells(row) for row in rows])


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "prosact compare",
        description="Tabulate runs. Each is set against the first that was scored on the same "
        "conversations, by a paired bootstrap over them. Runs that differ in their seed alone "
        "share a row.",
    )
    parser.add_argument(
        "runs", metavar="RUN", nargs="+", type=Path, help="a run's folder, or a sweep's"
    )
    parser.add_argument(
        "--metric", help="a key of metrics.json, or recall:LABEL (default: the task's headline)"
    )
    parser.add_argument("--split", choices=("dev", "test"), default="test")
    parser.add_argument("--json", action="store_true", help="print fractions as JSON")
    return parser


def _as_record(row: "Row") -> dict[str, Any]:
    return {
        "runs": [str(run.folder) for run in row.runs],
        "metric": row.metric,
        "value": row.value,
        "spread": row.spread,
        "against": str(row.against) if row.against else None,
        "difference": row.difference._asdict() if row.difference else None,
    }


def _as_cells(row: "Row") -> list[str]:
    from prosact.evaluation.comparison import summary
    from prosact.metrics.definitions import definition_of

    show = definition_of(row.metric).show
    value = show(row.value)
    if row.spread is not None:
        value += f" ± {show(row.spread)} ({len(row.runs)} seeds)"
    first_run = row.runs[0]
    cells = [str(first_run.folder), summary(first_run.config), row.metric, value]

    difference = row.difference
    if difference is None:
        return [*cells, "", "", ""]
    with_interval = f"{show(difference.value)} [{show(difference.low)}, {show(difference.high)}]"
    return [*cells, str(row.against), with_interval, f"{difference.p:.3f}"]
