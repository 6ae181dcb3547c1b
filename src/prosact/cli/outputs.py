"""Where `predict` and `convert` put their conversations."""

import argparse
import re
import shutil
import sys
from collections.abc import Sequence
from pathlib import Path

from prosact import formats
from prosact.base.notices import counted_notices
from prosact.base.storage import write_text
from prosact.cli.options import refuse_to_replace
from prosact.conversation import Conversation
from prosact.errors import FileError
from prosact.formats import jsonl
from prosact.labels import LabelNames
from prosact.report.lines import legend, tagged_lines

_ID = "{id}"
OUTPUT_HELP = (
    "a .jsonl, .csv, .xlsx, .TextGrid, .eaf, .rttm, .vtt or .srt file, or .txt or .html to read; "
    f"with {_ID} in its name, one a conversation"
)


def check_output(options: argparse.Namespace) -> None:
    """Raises a `FileError`, before any work is done, unless `-o` can be written and is no input."""
    if options.output:
        formats.check_writable(options.output, [".txt", ".html"])
        refuse_to_replace(options.output, _inputs(options))


def _inputs(options: argparse.Namespace) -> list[Path | None]:
    return [*options.files, options.rttm, options.label_names]


def write_output(
    conversations: Sequence[Conversation],
    options: argparse.Namespace,
    names: LabelNames,
    as_lines: bool = True,
) -> None:
    """Writes to the file that `-o` names, or else to standard output.

    Args:
        conversations: What to write.
        options: The command's arguments.
        names: What a terminal and a report call the labels. Other files keep the labels.
        as_lines: Whether a terminal gets tagged lines. A pipe always gets JSON Lines.
    """
    if options.output is not None:
        files = _files_to_write(conversations, options.output)
        recordings = {source.path for item in conversations for source in item.audio}
        inputs = [*_inputs(options), *recordings]
        for path in files:
            refuse_to_replace(path, inputs)
        with counted_notices():
            for path, contents in files.items():
                _write_file(contents, path, names)
    elif as_lines and sys.stdout.isatty():
        lines = tagged_lines(conversations, shutil.get_terminal_size().columns, names)
        print("\n".join(filter(None, [lines, legend(conversations, names)])), end="")
    else:
        sys.stdout.buffer.write(jsonl.render(conversations).encode())
        sys.stdout.flush()


def _files_to_write(
    conversations: Sequence[Conversation], output: Path
) -> dict[Path, Sequence[Conversation]]:
    if _ID not in str(output):
        return {output: conversations}
    files: dict[Path, Sequence[Conversation]] = {}
    for conversation in conversations:
        # An id comes from the user's file, so it must not be able to climb out of the folder.
        name = re.sub(r"^\.|^$|[^\w.-]", "_", conversation.id)
        files[Path(str(output).replace(_ID, name))] = [conversation]
    if len(files) < len(conversations):
        problem = "would be one name for two conversations. Give them different ids."
        raise FileError(output, problem)
    return files


def _write_file(conversations: Sequence[Conversation], path: Path, names: LabelNames) -> None:
    suffix = path.suffix.lower()
    if suffix == ".html":
        from prosact.report.transcript import write_report

        write_report(conversations, path, names)
    elif suffix == ".txt":
        write_text(path, tagged_lines(conversations))
    else:
        formats.write(conversations, path)
