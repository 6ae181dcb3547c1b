"""prosact score REFERENCE HYPOTHESIS [--json]"""

import argparse
import json
from collections.abc import Sequence
from pathlib import Path

from prosact.cli.options import add_encoding


def main(arguments: Sequence[str]) -> None:
    """Prints every metric that applies to the two files, as a table or as JSON."""
    options = _parser().parse_args(arguments)

    # These are imported late, so that --help is quick.
    from prosact.cli.tables import print_table
    from prosact.formats import read
    from prosact.metrics import score
    from prosact.metrics.definitions import definition_of

    references = read(options.reference, encoding=options.encoding)
    hypotheses = read(options.hypothesis, encoding=options.encoding)
    scores = score(references, hypotheses)
    if options.json:
        print(json.dumps(scores))
    else:
        rows = [[metric, definition_of(metric).show(value)] for metric, value in scores.items()]
        print_table(["metric", "value"], rows)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "prosact score",
        description="Score labels, units and topics. Where the words differ, they are aligned and "
        "WER is added.",
    )
    parser.add_argument("reference", metavar="REFERENCE", type=Path, help="the true annotation")
    parser.add_argument("hypothesis", metavar="HYPOTHESIS", type=Path, help="the one to score")
    parser.add_argument("--json", action="store_true", help="print one flat object of fractions")
    add_encoding(parser)
    return parser
