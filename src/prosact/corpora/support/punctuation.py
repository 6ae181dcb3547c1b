"""Cuts typed text into words, and into sentences at its punctuation."""

import re
from collections.abc import Iterator, Sequence

from prosact.conversation.text import is_word

# Where the space after punctuation was left out, as in "good.Do" or "phlegm,no", but not "38.5".
_MISSING_SPACE = re.compile(
    r"(?<=[,?!])(?=[A-Za-z])|(?<=\.\.)(?=[A-Za-z])|(?<=[A-Za-z]{2}\.)(?=[A-Z])"
)
_FINAL_PUNCTUATION = re.compile(r"\W*$")
_ABBREVIATIONS = frozenset({"dr.", "hon.", "mr.", "mrs.", "ms.", "prof.", "st.", "vs.", "phys."})
# These end a sentence only before a capital: "H. flu", "etc. and", "so.. uh".
_DOUBTFUL_STOP = re.compile(r"(?:[A-Za-z]\.)+|etc\.|.*\.\.")


def split_words(text: str) -> list[str]:
    """The words of a text, each with the punctuation that follows it."""
    words: list[str] = []
    for token in _MISSING_SPACE.sub(" ", text).split():
        if is_word(token):
            words.append(token)
        elif words:
            words[-1] += token
    return words


def split_sentences(words: Sequence[str]) -> Iterator[Sequence[str]]:
    """The sentences of a turn. The last one needs no punctuation."""
    first = 0
    for following in range(1, len(words)):
        if _ends_sentence(words[following - 1], words[following]):
            yield words[first:following]
            first = following
    yield words[first:]


def punctuation_after(word: str) -> str:
    """The marks that follow a word's last letter or digit."""
    return word[len(_FINAL_PUNCTUATION.sub("", word)) :]


def _ends_sentence(word: str, next_word: str) -> bool:
    marks = punctuation_after(word)
    if "?" in marks or "!" in marks:
        return True
    if "." not in marks or marks.endswith(",") or word.lower() in _ABBREVIATIONS:
        return False
    return next_word[0].isupper() or not _DOUBTFUL_STOP.fullmatch(word)
