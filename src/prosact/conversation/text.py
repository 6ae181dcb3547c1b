"""The text of words: its two styles, `spoken` and `written`, and how words join into a line."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import pairwise
from typing import Literal

TextStyle = Literal["spoken", "written"]

# Thai, Lao, Myanmar, Khmer, kana and Chinese characters are written without spaces between words.
UNSPACED_LETTERS = (
    "\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff\u3005-\u3007\u3040-\u30ff\u3400-\u9fff"
    "\uf900-\ufaff\uff66-\uff9f\U00020000-\U0003134f"
)
UNSPACED_LETTER = re.compile(f"[{UNSPACED_LETTERS}]")

_UNSPACED_LETTER_OR_MARK = re.compile(f"[{UNSPACED_LETTERS}\u3001-\u303f\uff01-\uff20]")
# A mark before exactly three digits more likely parts thousands, which are not pronounced.
_DECIMAL_MARK = re.compile(r"(?<=\d)([.,])(?=\d)(?!\d{3}(?!\d))")
_TURKISH_LETTER = re.compile("[\u011e\u011f\u0130\u0131\u015e]")
_TURKISH_LOWER_CASE = str.maketrans("I\u0130", "\u0131i")
_EVENT = re.compile(r"\[[^\]]*\]|<[^>]*>|\{[^}]*\}")
_FINAL_DASH = re.compile(r"-{2,}$")
_JOINERS = "'-"
_CACHED_WORDS = 1 << 17


@lru_cache(maxsize=_CACHED_WORDS)
def spoken(text: str) -> str:
    """The text in lower case, without punctuation or events such as [laughter].

    Apostrophes and hyphens within a word stay, and so does the hyphen of a broken-off "wor-".
    The decimal mark of "3,5" or "3.5" stays too.
    """
    parts = _DECIMAL_MARK.split(_lower_case(written(text)))
    parts[::2] = ["".join(filter(_is_spoken_character, part)) for part in parts[::2]]
    kept = "".join(parts)
    tokens = (_FINAL_DASH.sub("", token.strip("'")).lstrip(_JOINERS) for token in kept.split())
    return " ".join(token for token in tokens if token)


def _lower_case(text: str) -> str:
    """Turkish has an I with a dot and one without. Its other letters show which an I is."""
    if _TURKISH_LETTER.search(text):
        text = text.translate(_TURKISH_LOWER_CASE)
    return text.lower()


def _is_spoken_character(character: str) -> bool:
    is_letter_number_or_mark = unicodedata.category(character)[0] in "LNM"
    return is_letter_number_or_mark or character in _JOINERS or character.isspace()


@lru_cache(maxsize=_CACHED_WORDS)
def written(text: str) -> str:
    """The text with its case and punctuation as typed, without events such as [laughter]."""
    without_events = _EVENT.sub("", unicodedata.normalize("NFC", text))
    return without_events.replace("\N{RIGHT SINGLE QUOTATION MARK}", "'").strip()


def styled(text: str, style: str) -> str:
    """The text in the given style, which is `spoken` or `written`."""
    return spoken(text) if style == "spoken" else written(text)


def is_word(text: str) -> bool:
    """Whether the text has a letter or a digit, and so is more than punctuation."""
    return any(character.isalnum() for character in text)


def joined(texts: Iterable[str]) -> str:
    """Words as one text, with spaces between them unless their script is written without."""
    words = list(texts)
    with_spaces = " ".join(words)
    if not UNSPACED_LETTER.search(with_spaces):
        return with_spaces
    # A Latin name in a Japanese sentence gets no spaces. A Japanese name in an English one does.
    fewest_edges = 1 if is_mostly_unspaced(words) else 2
    parts = words[:1]
    for before, after in pairwise(words):
        unspaced_edges = _UNSPACED_LETTER_OR_MARK.findall(before.rstrip()[-1:] + after[:1])
        parts.append(after if len(unspaced_edges) >= fewest_edges else " " + after)
    return "".join(parts)


def is_mostly_unspaced(words: Sequence[str]) -> bool:
    """Whether at least half of the words are in a script that is written without spaces."""
    return sum(bool(UNSPACED_LETTER.search(word)) for word in words) * 2 >= len(words)
