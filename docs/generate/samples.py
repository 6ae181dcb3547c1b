"""The samples of input and output that the pages show, as the product gives them today."""

import json
import subprocess
import sys
import tempfile
from collections.abc import Sequence
from pathlib import Path

from benchmarks.results.pages import ROOT
from prosact import Conversation, Unit, Word
from prosact.labels import names_for
from prosact.report.lines import legend, tagged_lines

TRANSCRIPT = ROOT / "examples" / "sample.txt"
CHAT_TURNS = (
    "play some rock",
    "punk",
    "the first one",
    "play paper satellites",
    "no, the live one",
    "I'm hungry",
    "back to the music",
    "who sings it?",
)
SONGS = "song_name,artist\nLow Tide,The Moorings\n"


def blocks() -> dict[str, str]:
    """Each sample, by the name of its block."""
    with tempfile.TemporaryDirectory() as scratch:
        return {
            "sample_transcript": _fenced(TRANSCRIPT.read_text(encoding="utf-8")),
            "sample_tagged": _fenced(_tagged(Path(scratch))),
            "sample_chat": _fenced(_chat()),
            "sample_chat_json": _fenced(_chat_in_json(Path(scratch)), "json"),
            "sample_label_names": _fenced(_label_names(), "console"),
        }


def _tagged(scratch: Path) -> str:
    output = scratch / "tagged.txt"
    _prosact("predict", TRANSCRIPT, "-o", output)
    return output.read_text(encoding="utf-8")


def _chat() -> str:
    replies = _prosact("chat", typed=CHAT_TURNS).splitlines()
    exchanges = [f"> {turn}\n{reply}" for turn, reply in zip(CHAT_TURNS, replies, strict=True)]
    return "\n".join(["$ prosact chat", *exchanges])


def _chat_in_json(scratch: Path) -> str:
    songs = scratch / "songs.csv"
    songs.write_text(SONGS, encoding="utf-8")
    line = _prosact("chat", "--json", "--knowledge", songs, typed=["play Low Tide on the TV"])
    entries = [f"{json.dumps(key)}: {json.dumps(value)}" for key, value in json.loads(line).items()]
    return "{" + ",\n ".join(entries) + "}"


def _label_names() -> str:
    """Only a terminal gets the names, so this calls what the command calls there."""
    words = (Word("When is it?", "A"), Word("At noon.", "B"))
    meeting = Conversation("meeting", words, (Unit((0,), "A", "el.inf"), Unit((1,), "B", "inf")))
    names = names_for(unit.label for unit in meeting.units)
    lines = tagged_lines([meeting], names=names)
    return f"$ prosact convert meeting.csv\n{lines}\n{legend([meeting], names)}"


def _prosact(*arguments: object, typed: Sequence[str] = ()) -> str:
    """What the command writes to its standard output, given these lines of input."""
    command = [sys.executable, "-m", "prosact", *map(str, arguments)]
    lines = "".join(f"{line}\n" for line in typed)
    process = subprocess.run(command, input=lines, capture_output=True, text=True)
    if process.returncode:
        raise SystemExit(process.stderr)
    return process.stdout


def _fenced(text: str, language: str = "text") -> str:
    return f"```{language}\n{text.strip()}\n```"
