"""prosact -sc install=bash|zsh|fish: tab completion, through Hydra's shell hooks."""

import os
from collections.abc import Sequence
from contextlib import suppress

from prosact.cli import COMMANDS
from prosact.cli.hydra.overrides import run_with_overrides
from prosact.errors import ProsactError
from prosact.training.config.command_line import CommandLine

_FLAGS = ("-sc", "--shell-completion")
_HYDRA_COMMANDS = ("train", "evaluate")
_LINE_VARIABLE = "COMP_LINE"  # where the shell puts what has been typed
_PYTHON_PREFIX = ["-m", "prosact"]


def is_requested(arguments: Sequence[str]) -> bool:
    """Whether a command's arguments ask for completion."""
    return any(flag in arguments for flag in _FLAGS)


def main(arguments: Sequence[str], command: str | None = None) -> None:
    """Prints the shell's hook, or answers its query.

    Args:
        arguments: One request, such as `install=bash` or `query=bash`, with or without `-sc`.
        command: The command that came before `-sc`, if one did.
    """
    arguments = [argument for argument in arguments if argument not in _FLAGS]
    action = arguments[0].partition("=")[0] if len(arguments) == 1 else None
    if action in ("install", "uninstall"):
        run_with_overrides("train", CommandLine.parse(["-sc", *arguments]), print)
    elif action == "query" and _LINE_VARIABLE in os.environ:
        _answer(arguments[0], os.environ[_LINE_VARIABLE], command)
    else:
        raise ProsactError('Turn tab completion on with: eval "$(prosact -sc install=bash)"')


def _answer(query: str, line: str, command: str | None) -> None:
    words = line.split()[1:]
    if words[: len(_PYTHON_PREFIX)] == _PYTHON_PREFIX:
        words = words[len(_PYTHON_PREFIX) :]
    current = words.pop() if words and not line.endswith(" ") else ""
    if words and words[0] in COMMANDS:
        command = words.pop(0)

    if command is None:
        print("\n".join(name for name in COMMANDS if name.startswith(current)))
    elif command in _HYDRA_COMMANDS and not current.startswith("-"):
        _ask_hydra(command, query, CommandLine.parse(words), current)


def _ask_hydra(command: str, query: str, typed: CommandLine, current: str) -> None:
    """Hydra expects a program without commands, so it is given the line without this one."""
    flags = ["--config-dir", typed.config_dir] if typed.config_dir else []
    real_line = os.environ[_LINE_VARIABLE]
    os.environ[_LINE_VARIABLE] = " ".join(["prosact", *typed.hydra_overrides(), current])
    try:
        with suppress(ProsactError):  # a half-typed line is no error
            run_with_overrides(command, CommandLine.parse(["-sc", query, *flags]), print)
    finally:
        os.environ[_LINE_VARIABLE] = real_line
