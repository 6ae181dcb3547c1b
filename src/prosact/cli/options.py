"""Arguments that several commands share."""

import argparse
from collections.abc import Sequence
from pathlib import Path

from prosact.base.storage import require_writable
from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.formats import read, summarised_reading
from prosact.formats.readers import READERS


def add_encoding(parser: argparse.ArgumentParser) -> None:
    """Adds `--encoding`."""
    parser.add_argument("--encoding", help="of text in a legacy code page, such as cp1252")


def add_reading_options(parser: argparse.ArgumentParser) -> None:
    """Adds the flags that `read_transcript` follows."""
    parser.add_argument(
        "--segments", action="store_true", help="take each subtitle, row or line as a unit"
    )
    names = ", ".join(reader.name for reader in READERS)
    parser.add_argument(
        "--format", metavar="NAME", help=f"force a reader (default: by content): {names}"
    )
    parser.add_argument(
        "--columns",
        metavar="ROLES",
        help="of a table: all in order, as in speaker,-,text, or some, as in text=Said,start_ms=3",
    )
    parser.add_argument(
        "--tiers", metavar="A,B", help="the tiers that hold speech in a TextGrid or an ELAN file"
    )
    parser.add_argument(
        "--notation",
        metavar="NAME",
        help="of the marks among the words (default: by content): jefferson (and GAT), dubois, "
        "coraal, switchboard, gap, none",
    )
    parser.add_argument(
        "--tokeniser",
        "--tokenizer",
        metavar="NAME",
        help="cuts Japanese, Chinese or Thai into words: characters (default), spaces, or an "
        "installed function such as jieba.lcut",
    )
    add_encoding(parser)


def read_transcript(path: Path, options: argparse.Namespace) -> list[Conversation]:
    """Reads a file as the flags of `add_reading_options` say, and logs one line about it.

    Inside a block of `summarised_reading`, that block's one line covers this file too.
    """
    with summarised_reading():
        return read(
            path,
            encoding=options.encoding,
            segments=options.segments,
            format=options.format,
            columns=options.columns,
            tiers=options.tiers,
            notation=options.notation,
            tokeniser=options.tokeniser,
        )


def add_channels(parser: argparse.ArgumentParser) -> None:
    """Adds `--channels`, whose value is a list of speakers."""
    parser.add_argument(
        "--channels",
        metavar="A,B",
        type=_comma_separated,
        default=[],
        help="the speaker on each channel of the audio (default: the channels are mixed)",
    )


def _comma_separated(names: str) -> list[str]:
    return [name.strip() for name in names.split(",")]


def refuse_to_replace(output: Path | None, inputs: Sequence[Path | None]) -> None:
    """Raises a `FileError` if the output cannot be written, or would overwrite an input."""
    if output is None:
        return
    require_writable(output)
    if not output.is_file():
        return
    for path in inputs:
        if path is not None and path.exists() and output.samefile(path):
            raise FileError(output, "is also an input, which would be lost. Choose another -o.")
