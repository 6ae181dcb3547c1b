"""The `prosact` command.

Each subcommand is a module of `commands/` with a function `main(arguments)`. It is imported only
when it runs, so that a light command never waits for torch.
"""

import gc
import io
import os
import sys
from collections.abc import Sequence
from difflib import get_close_matches
from importlib import import_module

from prosact.base.notices import printed_notices
from prosact.errors import ProsactError

COMMANDS = {
    "train": "train a model; takes Hydra overrides, and -m for a sweep",
    "evaluate": "score a model on a corpus",
    "export": "turn a checkpoint into a model folder",
    "predict": "run a model on transcripts or recordings",
    "summary": "count what each speaker does, as a table",
    "chat": "talk to a dialog system",
    "score": "score a hypothesis file against a reference file",
    "compare": "tabulate runs, and test whether they differ",
    "agree": "measure the agreement between annotators",
    "prepare": "download a free corpus",
    "convert": "write transcripts in another format",
    "features": "write prosodic features as CSV, or plot them",
}
_USAGE = "\n".join(
    [
        "usage: prosact COMMAND [ARGUMENT ...]\n",
        "Find the structure of spoken conversation from words and prosody.\n",
        *(f"  {name:<10}{summary}" for name, summary in COMMANDS.items()),
        "\n`prosact COMMAND --help` says more.",
    ]
)
_COMPLETION_FLAGS = ("-sc", "--shell-completion")  # Hydra's shell hook passes one of these
_INTERRUPTED = 130  # the status of a process that Ctrl-C ends
_ALLOCATIONS_BETWEEN_COLLECTIONS = 200_000


def main(arguments: Sequence[str] | None = None) -> int:
    """Runs a command line, and returns its exit status.

    Args:
        arguments: The words after `prosact`. By default they are those of this process.
    """
    words = list(sys.argv[1:] if arguments is None else arguments)
    command, *rest = words or ["--help"]
    if command in ("-h", "--help", "help"):
        print(_USAGE)
        return 0
    if command == "--version":
        from importlib.metadata import version

        print(f"prosact {version('prosact')}")
        return 0
    if arguments is None and command == "predict":
        # A short job would spend a tenth of its time searching torch's objects for cycles.
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
    _prepare_standard_output()
    try:
        status = _run(command, rest)
        sys.stdout.flush()
        return status
    except (ProsactError, OSError) as error:
        if not isinstance(error, BrokenPipeError):  # as under `| head`
            print_error(error)
        _flush_or_drop_output()
        return 1
    except KeyboardInterrupt:
        return _INTERRUPTED


def _prepare_standard_output() -> None:
    if not isinstance(sys.stdout, io.TextIOWrapper):
        return
    if isinstance(sys.stdout.buffer, io.FileIO):
        # Under PYTHONUNBUFFERED, nothing notices a write that a full disk cuts short.
        raw = io.FileIO(sys.stdout.fileno(), "w", closefd=False)
        sys.stdout = io.TextIOWrapper(
            io.BufferedWriter(raw), sys.stdout.encoding, line_buffering=True
        )
    # A terminal that cannot show a letter gets its code.
    sys.stdout.reconfigure(errors="backslashreplace")


def _flush_or_drop_output() -> None:
    """Python flushes once more as it exits, and would report a second time that it cannot."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())


def _run(command: str, arguments: Sequence[str]) -> int:
    if command in _COMPLETION_FLAGS:
        module = "hydra.completion"
    elif command in COMMANDS:
        module = f"commands.{command}"
    else:
        choices = get_close_matches(command, COMMANDS) or COMMANDS
        raise ProsactError(f"{command!r} is not a command. Try: {', '.join(choices)}.")
    with printed_notices():
        return import_module(f"prosact.cli.{module}").main(arguments) or 0


def print_error(error: Exception) -> None:
    """Prints an error's message on standard error, without a traceback."""
    print(f"error: {error}", file=sys.stderr)
