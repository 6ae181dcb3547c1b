"""The punctuation and the capitals of a text, as far as they say where its sentences end."""

import re
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from prosact.conversation.text import styled

# Each kind counts if it is found after a word's last letter. Pauses and cut-offs come last.
_PUNCTUATION = (
    re.compile(r"[,;:]"),
    re.compile(r"(?<!\.)\.(?!\.)"),
    re.compile(r"\?"),
    re.compile(r"!"),
    re.compile(r"[-\N{EN DASH}\N{EM DASH}\N{HORIZONTAL ELLIPSIS}]|\.\."),
)
NUM_PUNCTUATION_KINDS = len(_PUNCTUATION)

_UP_TO_LAST_LETTER = re.compile(r"^.*\w", re.DOTALL)
_ABBREVIATION = re.compile(r"([^\W\d_]\.)+|(mr|mrs|ms|dr|st|etc|vs)\.", re.IGNORECASE)
_LEAST_PUNCTUATED_SHARE = 0.02  # of the words of a text that counts as punctuated


class Spelling(NamedTuple):
    """What is written around some words.

    Attributes:
        punctuation: Whether each kind follows each word, of shape (words, kinds).
        capitals: Whether each word starts with a capital that may open a sentence.
    """

    punctuation: np.ndarray
    capitals: np.ndarray


def read_spelling(words: Sequence[str], counts: np.ndarray, style: str) -> Spelling:
    """The spelling of a text's distinct `words`, each of which occurs `counts` times.

    A recogniser's text without punctuation still has stops in "l. c. d." and capitals on names.
    These end and open no sentence, so they are left out. A capital is kept there if the text also
    has that word in lower case, as when each segment opens with "So" or "And".
    """
    typed = [styled(word, style) for word in words]
    punctuation = np.zeros((len(typed), NUM_PUNCTUATION_KINDS), dtype=bool)
    for number, word in enumerate(typed):
        ending = _UP_TO_LAST_LETTER.sub("", word)
        if ending:
            punctuation[number] = [bool(kind.search(ending)) for kind in _PUNCTUATION]
    capitals = np.array([word[:1].isupper() for word in typed], dtype=bool)

    is_abbreviation = np.array([bool(_ABBREVIATION.fullmatch(word)) for word in typed], dtype=bool)
    is_punctuated = punctuation[:, :-1].any(axis=1) & ~is_abbreviation
    if counts[is_punctuated].sum() >= _LEAST_PUNCTUATED_SHARE * counts.sum():
        return Spelling(punctuation, capitals)

    punctuation[is_abbreviation] = False
    vocabulary = set(typed)
    is_common_word = np.array([word.lower() in vocabulary for word in typed], dtype=bool)
    return Spelling(punctuation, capitals & is_common_word)
