"""Finds spelled-out words and disfluencies (Liu et al. 2014, section 4)."""

from collections.abc import Sequence
from string import ascii_lowercase

import numpy as np

from prosact.base.spans import Spans

NUM_MARKS = 2  # SPELL and DISF

_NATO_ALPHABET = (
    "alfa alpha bravo charlie delta echo foxtrot golf hotel india juliet juliett kilo lima mike "
    "november oscar papa quebec romeo sierra tango uniform victor whiskey x-ray xray yankee zulu"
)
_LETTERS = frozenset([*ascii_lowercase, *_NATO_ALPHABET.split()])
_FILLED_PAUSES = frozenset(["uh", "um", "er", "erm", "ah", "eh", "hm", "hmm", "mm"])
_FEWEST_LETTERS = 3  # "I" and "a" are words too, and may stand side by side.


def spelling_runs(texts: Sequence[str], units: Spans) -> tuple[np.ndarray, np.ndarray]:
    """Finds runs of three letters or more within a unit, said plainly or in the NATO alphabet.

    Args:
        texts: The conversation's words, as spoken.
        units: The word indices of each unit.

    Returns:
        For each item of `units.values`, whether it is in such a run, and whether it starts one.
    """
    is_letter = np.array([texts[index] in _LETTERS for index in units.values], dtype=bool)
    continues_run = is_letter & np.roll(is_letter, 1) & (units.places > 0)
    run_numbers = np.cumsum(~continues_run)
    is_spelled = np.bincount(run_numbers)[run_numbers] >= _FEWEST_LETTERS
    return is_spelled, is_spelled & ~continues_run


def with_marks(tokens: np.ndarray, num_tokens: int, texts: Sequence[str], units: Spans) -> Spans:
    """Returns each unit's tokens, with SPELL for a spelled run and DISF for a disfluency.

    A disfluency is a filled pause, or a word that breaks off with a hyphen. SPELL is the token
    `num_tokens`, and DISF is the one after it.
    """
    is_disfluent = [text in _FILLED_PAUSES or text.endswith("-") for text in texts]
    marked = np.where(is_disfluent, num_tokens + 1, tokens)[units.values]
    is_spelled, starts_run = spelling_runs(texts, units)
    marked[starts_run] = num_tokens
    kept = starts_run | ~is_spelled
    return Spans.with_lengths(marked[kept], np.bincount(units.owners[kept], minlength=len(units)))
