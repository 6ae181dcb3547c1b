"""Describes what programs rely on: config keys, flags and the signatures of public calls."""

import contextlib
import inspect
import io
import re
from dataclasses import replace
from pkgutil import resolve_name

import yaml

import prosact
from prosact.cli import main
from prosact.conversation import AudioSource
from support import ROOT

RELEASES = [ROOT / "tests" / "fixtures" / f"release_{commit}" for commit in ("06ff6fb", "83ed5b0")]
FLAG_COMMANDS = ("export", "predict", "score", "compare", "prepare", "convert", "features", "chat")


def printed_by(*arguments):
    output = io.StringIO()
    with contextlib.redirect_stdout(output), contextlib.suppress(SystemExit):
        assert main(list(arguments)) == 0
    return output.getvalue()


def flatten(values, prefix=""):
    flat = {}
    for key, value in values.items():
        if isinstance(value, dict) and value:
            flat |= flatten(value, f"{prefix}{key}.")
        else:
            flat[f"{prefix}{key}"] = value
    return flat


def composed(command_line):
    """The settings that a command line composes to, by dotted key."""
    return flatten(yaml.safe_load(printed_by(*command_line.split(), "--cfg", "job", "--resolve")))


def flags_of(command):
    return sorted(set(re.findall(r"(?<![\w-])--?[a-z][a-z-]*", printed_by(command, "--help"))))


def parameters_of(name):
    """Each parameter's name, kind and default. A property has none."""
    target = resolve_name(name)
    if isinstance(target, property):
        return []
    return [
        [item.name, item.kind.name, None if item.default is item.empty else repr(item.default)]
        for item in inspect.signature(target).parameters.values()
    ]


def read_input(folder):
    """The conversation that a release's stored models were run on."""
    [conversation] = prosact.read(folder / "input.jsonl")
    audio = tuple(
        AudioSource(folder / "input.flac", speaker, channel) for channel, speaker in enumerate("AB")
    )
    return replace(conversation, audio=audio)
