"""The command `prosact convert IN -o OUT`, which writes transcripts in another format."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from prosact.cli.inputs import add_input_options, process_files
from prosact.cli.label_options import add_label_options, names_to_show, own_names, relabelled
from prosact.cli.outputs import OUTPUT_HELP, check_output, write_output


def main(arguments: Sequence[str]) -> int:
    """Converts each file that can be read, and returns 1 if any could not."""
    options = _parser().parse_intermixed_args(arguments)
    check_output(options)
    own = own_names(options)
    conversations, failures = process_files(options, lambda conversation: conversation)
    if conversations:
        labels = (unit.label for item in conversations for unit in item.units)
        labelled, names = relabelled(conversations, names_to_show(labels, {}, own), options)
        write_output(labelled, options, names)
    return int(failures > 0)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "prosact convert", description="Write transcripts in another format."
    )
    parser.add_argument(
        "files", metavar="IN", nargs="+", type=Path, help="a transcript, recognised by its content"
    )
    parser.add_argument("-o", "--output", metavar="OUT", type=Path, help=OUTPUT_HELP)
    add_label_options(parser)
    add_input_options(parser)
    return parser
