"""prosact chat [FILE] [--model DIR] [--knowledge FILE] [--json]"""

import argparse
from collections.abc import Sequence
from pathlib import Path

from prosact.cli.inputs import add_input_options, process_files


def main(arguments: Sequence[str]) -> int:
    """Holds a dialog, and returns its exit status, which is 1 if any line or file was bad."""
    options = _parse(arguments)

    from prosact.cli.commands.chat.session import ChatSession
    from prosact.dialog import open_dialog

    dialog = open_dialog(
        options.model,
        options.knowledge,
        options.wording,
        encoding=options.encoding,
        trust_code=options.trust_code,
    )
    session = ChatSession(dialog, options.endpointer, options.json, options.trust_code)
    if not (options.files or options.audio):
        return session.follow_standard_input()
    _, num_failures = process_files(options, session.follow_transcript)
    return 1 if num_failures else 0


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "prosact chat",
        description="Talk to a dialog system. With no arguments, it knows a few invented songs "
        "and restaurants.",
    )
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="*",
        type=Path,
        help="a recording or a timed transcript of the user (default: lines on standard input)",
    )
    parser.add_argument("--model", metavar="DIR", help="a model of task=slots")
    parser.add_argument(
        "--knowledge",
        metavar="FILE",
        action="append",
        default=[],
        help="the items, as Turtle, RDF/XML or CSV; read again when it changes. May be repeated",
    )
    parser.add_argument("--wording", metavar="FILE", help="YAML that adds to the English wording")
    parser.add_argument(
        "--endpointer", metavar="DIR", help="a model of task=turn_end, for timed words"
    )
    parser.add_argument(
        "--json",
        action="store_true",
        help='write a line of {"reply", "intent", "slots", "action"} for each turn',
    )
    parser.add_argument(
        "--trust-code",
        action="store_true",
        help="let the models import classes from outside prosact. This runs their code",
    )
    add_input_options(parser)
    return parser.parse_intermixed_args(arguments)
