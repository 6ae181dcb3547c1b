"""Rewrites the generated blocks of the README and the manual."""

import argparse
from collections.abc import Callable
from pathlib import Path

from benchmarks.results.pages import blocks_of_figures, write_blocks
from docs.generate import api_names, config_keys, experiments, samples


def blocks_of_references() -> dict[str, str]:
    """The blocks that follow from the docstrings and from `conf/`."""
    return {
        "api_names": api_names.tables(),
        "api_docstrings": api_names.directives(),
        "config_keys": "\n\n".join(config_keys.sections()),
        "experiments": experiments.tables(),
    }


KINDS: dict[str, Callable[[], dict[str, str]]] = {
    "figures": lambda: blocks_of_figures(Path("outputs/results")),
    "references": blocks_of_references,
    "samples": samples.blocks,
}


def main() -> None:
    """Rewrites the blocks of one kind, or of all."""
    parser = argparse.ArgumentParser("python -m docs.generate", description=__doc__)
    parser.add_argument("kind", nargs="?", choices=KINDS, help="default: all")
    chosen = parser.parse_args().kind
    for kind, blocks in KINDS.items():
        if chosen in (None, kind):
            write_blocks(blocks())


if __name__ == "__main__":
    main()
