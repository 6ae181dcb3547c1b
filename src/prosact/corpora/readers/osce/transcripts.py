"""The typed transcripts of the OSCE interviews: their turns and words."""

import re
from pathlib import Path
from typing import NamedTuple

from prosact.base.storage import read_text
from prosact.conversation.text import is_word
from prosact.corpora.support.punctuation import split_words
from prosact.errors import FileError

# "D:" or "P:", and the ways in which they are mistyped. A label that lacks its colon counts only
# before a capital, so that a line that runs on with "D dimer" is no new turn.
_SPEAKER_LABEL = re.compile(
    r"""\s*(?:
        (?P<with_colon>[DPdp])\s*[:;][\s:;]*
        | (?P<without_colon>[DP])[L."]?\s+(?=[A-Z])
    )""",
    re.VERBOSE,
)


class Turn(NamedTuple):
    """What follows one speaker label. The speaker is `D` (doctor) or `P` (patient)."""

    speaker: str
    words: list[str]


def read_turns(path: Path) -> list[Turn]:
    """The turns of a transcript. A line without a speaker label continues the turn before it.

    Raises:
        FileError: If the file has no words, or has some before its first speaker label.
    """
    speakers: list[str] = []
    texts: list[str] = []
    for line_number, line in enumerate(read_text(path).split("\n"), 1):
        label = _SPEAKER_LABEL.match(line)
        if label:
            speakers.append((label["with_colon"] or label["without_colon"]).upper())
            texts.append(line[label.end() :])
        elif texts:
            texts[-1] += f" {line}"
        elif is_word(line):
            problem = "has words before any speaker. Start the line with D: or P:, or remove it."
            raise FileError(path, problem, line_number)
    turns = [
        Turn(speaker, split_words(text))
        for speaker, text in zip(speakers, texts, strict=True)
        if is_word(text)
    ]
    if not turns:
        raise FileError(path, "has no words. Unpack the corpus again.")
    return turns
