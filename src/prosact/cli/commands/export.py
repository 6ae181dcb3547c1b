"""prosact export CHECKPOINT -o DIR [--slim] [--trust-code]"""

import argparse
from collections.abc import Sequence
from pathlib import Path


def main(arguments: Sequence[str]) -> None:
    """Writes the model in a checkpoint as a folder that stands alone."""
    parser = argparse.ArgumentParser(
        "prosact export", description="Turn a checkpoint into a model that stands alone."
    )
    parser.add_argument(
        "checkpoint", metavar="CHECKPOINT", type=Path, help="such as a run's checkpoints/best.ckpt"
    )
    parser.add_argument(
        "-o", "--output", metavar="DIR", type=Path, required=True, help="a new or empty folder"
    )
    parser.add_argument(
        "--trust-code",
        action="store_true",
        help="let the checkpoint import classes from outside prosact, which runs their code",
    )
    parser.add_argument(
        "--slim",
        action="store_true",
        help="leave frozen published weights out; loading fetches them by name and checks them",
    )
    options = parser.parse_args(arguments)

    from prosact.training.checkpoints import export  # only now, so that --help needs no torch

    export(options.checkpoint, options.output, trust_code=options.trust_code, slim=options.slim)
    print(f"The model is in {options.output}")
