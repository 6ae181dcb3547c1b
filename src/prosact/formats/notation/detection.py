"""Finds which notation a file follows, and whether its square brackets mark overlaps."""

import re
from collections.abc import Sequence

from prosact.formats.notation.conventions import CONVENTIONS, EVENT, Convention
from prosact.formats.segments import Segment

_WORDS_FOR_A_SIGN = 200
_SAMPLED_CHARACTERS = 100_000
_BRACKETED = re.compile(rf"\[(?!{EVENT}\])([^\[\]]*)(\]?)")
_REACH = 3  # segments between two that overlap
_ENOUGH_PAIRS = 6


def convention_of(text: str) -> Convention | None:
    """The convention with the most signs in a text, if any has enough."""
    sample = text[:_SAMPLED_CHARACTERS]
    signs = {
        convention: len(re.findall(convention.signs, sample))
        for convention in CONVENTIONS.values()
        if convention.signs
    }
    best = max(signs, key=signs.__getitem__)
    return best if signs[best] * _WORDS_FOR_A_SIGN > len(sample.split()) else None


def brackets_come_in_pairs(segments: Sequence[Segment], has_pauses: bool) -> bool:
    """Whether most brackets are answered by another speaker's, as those of an overlap are.

    Args:
        segments: The file's segments.
        has_pauses: Whether the file marks pauses, so that a single pair is proof enough.
    """
    bracketed = {}
    is_left_open = False
    for place, segment in enumerate(segments):
        found = _BRACKETED.findall(" ".join(word.text for word in segment.words))
        if found:
            bracketed[place] = (segment.words[0].speaker, found[0][0].lower())
            is_left_open |= not found[-1][1]

    def is_answered(place: int) -> bool:
        speaker, text = bracketed[place]
        near = [bracketed.get(place + step) for step in range(-_REACH, _REACH + 1)]
        return any(other and other[0] != speaker and other[1] != text for other in near)

    answered = sum(map(is_answered, bracketed))
    are_varied = len({text for _, text in bracketed.values()}) * 3 > len(bracketed)
    has_proof = has_pauses or is_left_open or (answered >= _ENOUGH_PAIRS and are_varied)
    return has_proof and answered * 3 > len(bracketed) * 2
