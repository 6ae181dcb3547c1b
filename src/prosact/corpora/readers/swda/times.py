"""Word times for SwDA, from ISIP's second transcription of the calls (Deshmukh et al. 1998)."""

import re
from collections.abc import Mapping, Sequence
from pathlib import Path

from prosact.alignment.edits import edit_distance, paired_places
from prosact.conversation import Word
from prosact.conversation.text import spoken
from prosact.corpora.files import damaged, read_whole

_SAME_SIDES = {"A": "A", "B": "B"}
_SWAPPED_SIDES = {"A": "B", "B": "A"}


def add_times(
    words: Sequence[Word], side_files: Mapping[str, Path]
) -> tuple[list[Word], dict[str, str]]:
    """Aligns each caller's words with one side of the second transcription, by edit distance.

    Args:
        words: The words of a call, whose speakers are A and B.
        side_files: ISIP's word file for side A and for side B.

    Returns:
        The words, with times where they have a counterpart, and the side that each caller is on.
        In some calls the two transcriptions disagree on which side is A.
    """
    side_words = {side: _read_side(path) for side, path in side_files.items()}
    side_texts = {side: [word.text for word in side_words[side]] for side in side_words}
    indices: dict[str, list[int]] = {}
    caller_texts: dict[str, list[str]] = {}
    for caller in "AB":
        indices[caller] = [index for index, word in enumerate(words) if word.speaker == caller]
        caller_texts[caller] = [spoken(words[index].text) for index in indices[caller]]

    def distance(side_of: Mapping[str, str]) -> int:
        return sum(
            edit_distance(caller_texts[caller], side_texts[side])
            for caller, side in side_of.items()
        )

    side_of = min(_SAME_SIDES, _SWAPPED_SIDES, key=distance)
    timed = list(words)
    for caller, side in side_of.items():
        for place, side_place in paired_places(caller_texts[caller], side_texts[side]):
            index = indices[caller][place]
            counterpart = side_words[side][side_place]
            timed[index] = Word(words[index].text, caller, counterpart.start, counterpart.end)
    return timed, dict(side_of)


def _read_side(path: Path) -> list[Word]:
    words = []
    for line_number, line in enumerate(read_whole(path).splitlines(), 1):
        try:
            _, start, end, token = line.split()
            text = _plain_word(token)
            if text:
                words.append(Word(text, None, float(start), float(end)))
        except ValueError:
            problem = "expected an utterance id, a start, an end and a word"
            raise damaged(path, problem, line_number) from None
    return words


def _plain_word(token: str) -> str:
    """The word in [laughter-word], [said/meant], h[ow]-, {coinage} or because_1; "" for [noise]."""
    if token.isalpha():
        return token.lower()
    token = re.sub(r"^\[laughter-(.*)\]$", r"\1", token)
    token = re.sub(r"^\[.*/(.*)\]", r"\1", token)
    return spoken(re.sub(r"_1|[{}]", "", token))
