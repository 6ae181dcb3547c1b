"""Praat TextGrids, long and short, with tiers `words` and, optionally, `phones`, `acts` and `topics`."""

import re
from bisect import bisect_left
from collections import defaultdict
from pathlib import Path

from praatio.utilities import errors, textgrid_io

from prosact.conversation import Conversation, Phone, Topic, Unit, Word
from prosact.errors import FileError
from prosact.timeline import Timeline

Interval = tuple[float, float, str]

# "words", "A - words" (as the Montreal Forced Aligner writes), "A-words" or "words@A".
_TIER = re.compile(r"(?:(.+?)\s*[-_ ]\s*)?(word|phone|act|topic)s?(?:\s*@\s*(.+))?", re.IGNORECASE)
_SILENCE = ("", "sil", "sp", "<sil>", "<eps>")
_LITERAL = re.compile(r'"(?:[^"]|"")*"|(?<![\[\w.])-?\d+\.?\d*(?:[eE][-+]?\d+)?')


def parse(text: str, path: Path) -> list[Conversation]:
    tiers: dict[str, dict[str | None, list[Interval]]] = defaultdict(dict)
    found = _interval_tiers(text, path)
    for name, intervals in found:
        if match := _TIER.fullmatch(name.strip()):
            kind, speaker = match[2].lower(), match[1] or match[3]
            if speaker in tiers[kind]:
                raise FileError(path, f"two tiers are named {name!r}. Name them by speaker, as in 'A - {kind}s'.")
            tiers[kind][speaker] = intervals
    if not tiers["word"]:
        names = ", ".join(repr(name) for name, _ in found)
        raise FileError(path, f"has no tier named 'words' or 'SPEAKER - words' (it has {names}). Rename the word tier.")
    words: list[Word] = []
    for speaker, intervals in tiers["word"].items():
        phones = [
            Phone(label, start, end) for start, end, label in tiers["phone"].get(speaker, ()) if label not in _SILENCE
        ]
        middles = [(phone.start + phone.end) / 2 for phone in phones]
        words += [
            Word(label, speaker, start, end, tuple(phones[bisect_left(middles, start) : bisect_left(middles, end)]))
            for start, end, label in intervals
            if label not in _SILENCE
        ]
    words = [words[index] for index in Timeline.of(words).order]
    spans = sorted(
        (
            (start, end, label, speaker)
            for speaker, intervals in tiers["act"].items()
            for start, end, label in intervals
        ),
        key=lambda span: span[0],
    )
    timeline = Timeline.of(words)
    middle = (timeline.start + timeline.end) / 2
    units = []
    for start, end, label, speaker in spans:
        inside = ((middle >= start) & (middle < end)).nonzero()[0].tolist()
        units.append(Unit(tuple(n for n in inside if speaker in (None, words[n].speaker)), speaker, label))
    topics = [
        Topic(int((middle >= start).argmax()), label)
        for intervals in tiers["topic"].values()
        for start, _, label in intervals
        if (middle >= start).any()
    ]
    return [Conversation(path.stem, tuple(words), tuple(units), tuple(topics))]


def _interval_tiers(text: str, path: Path) -> list[tuple[str, list[Interval]]]:
    try:
        grid = textgrid_io.parseTextgridStr(_short_form(text, path), includeEmptyIntervals=False)
        return [
            (
                tier["name"],
                [(float(start), float(end), label.strip()) for start, end, label in tier["entries"] if label.strip()],
            )
            for tier in grid["tiers"]
            if tier["class"] == "IntervalTier"
        ]
    except (errors.PraatioException, ValueError, IndexError, KeyError) as error:
        raise FileError(path, f"is not a TextGrid that Praat could read ({error}). Save it again from Praat.") from None


def _short_form(text: str, path: Path) -> str:
    """Checks the declared counts, which praatio does not, and drops the layout, to which it is sensitive."""
    literals = _LITERAL.findall(text)
    place = 5
    for _ in range(int(literals[4])):
        size = int(literals[place + 4]) if place + 4 < len(literals) else 0
        place += 5 + size * (3 if literals[place : place + 1] == ['"IntervalTier"'] else 2)
    if place != len(literals):
        problem = "has fewer" if place > len(literals) else "has more"
        raise FileError(
            path, f"{problem} intervals than it declares. Is it cut short or edited by hand?", text.count("\n") + 1
        )
    header = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "", *literals[2:4], "<exists>"]
    return "\n".join([*header, *literals[4:], ""])
