"""Cuts the text of scripts that have no spaces, such as Japanese and Thai, into words."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from dataclasses import replace
from itertools import pairwise

from prosact.base.plugins import PluginImportError, import_target
from prosact.conversation import Word
from prosact.conversation.text import (
    UNSPACED_LETTER,
    UNSPACED_LETTERS,
    is_mostly_unspaced,
    is_word,
)
from prosact.errors import ProsactError
from prosact.formats.segments import Segment
from prosact.formats.source import Source, Tokeniser, quoted

# An event, a letter of such a script, or a run of other letters, as in a name or a number.
_PIECE = re.compile(
    rf"\[[^\[\]]*\]|<[^<>]*>|[{UNSPACED_LETTERS}]"
    rf"|[^\W{UNSPACED_LETTERS}]+(?:[.,'-][^\W{UNSPACED_LETTERS}]+)*|\S"
)
_SPACED_PHRASES = re.compile("[\u0e00-\u0eff\u1000-\u109f\u1780-\u17ff]")  # Thai and its neighbours
_OPENING_CATEGORIES = ("Ps", "Pi")
_LONGEST_USUAL_WORD = 4  # characters, in the mean


def tokeniser_named(choice: str | Tokeniser | None) -> Tokeniser | None:
    """The user's tokeniser: `characters`, `spaces`, a function, or the dotted path of one.

    Raises:
        ProsactError: If the path names nothing that can be called.
    """
    if not isinstance(choice, str):
        return choice
    if choice in ("characters", "spaces"):
        return _characters if choice == "characters" else _whole
    remedy = "Give characters, spaces, or an installed function such as jieba.lcut."
    try:
        found = import_target(choice, "tokeniser")
    except PluginImportError as error:
        problem = f"--tokeniser {choice} cannot be imported ({error.__cause__})."
        raise ProsactError(f"{problem} {remedy}") from error
    tokeniser = found() if isinstance(found, type) else found
    if not callable(tokeniser):
        raise ProsactError(f"--tokeniser {choice} is not a function. {remedy}")
    return tokeniser


def with_unspaced_text_cut(segments: Sequence[Segment], source: Source) -> list[Segment]:
    """The segments with their sentences cut up. By default, words that are apart stay whole."""
    words = [word for segment in segments for word in segment.words]
    if not UNSPACED_LETTER.search("".join(word.text for word in words)):
        return list(segments)
    if source.tokeniser is None and _are_apart(segments):
        return list(segments)
    tokeniser = source.tokeniser or _characters
    result = [replace(item, words=_cut_words(item.words, tokeniser)) for item in segments]
    if source.tokeniser is None and sum(len(item.words) for item in result) > len(words):
        source.notice("has no spaces, so each character is a word. --tokeniser cuts it otherwise")
    return result


def _characters(text: str) -> list[str]:
    return _PIECE.findall(text)


def _whole(text: str) -> list[str]:
    return [text]


def _are_apart(segments: Sequence[Segment]) -> bool:
    """Whether a recogniser or a tokeniser has already cut the text into words."""
    lengths = []
    num_apart = 0
    for segment in segments:
        for place, word in enumerate(segment.words, 1):
            if UNSPACED_LETTER.search(word.text):
                lengths.append(len(word.text))
                has_space = place < len(segment.words) and UNSPACED_LETTER.match(word.text[-1])
                num_apart += bool(has_space) or _is_timed_as_word(word)
    return num_apart * 2 >= len(lengths) and sum(lengths) <= _LONGEST_USUAL_WORD * len(lengths)


def _is_timed_as_word(word: Word) -> bool:
    return word.start is not None and word.end is not None and word.end - word.start < 1


def _cut_words(words: list[Word], tokeniser: Tokeniser) -> list[Word]:
    pieces = [_tokens(word.text, tokeniser) for word in words]
    if not is_mostly_unspaced([text for own in pieces for text in own]):
        return words
    # In Thai, a space ends a phrase. It stays on its word, or else joining would lose it.
    for own, following in pairwise(pieces):
        is_cut = len(own + following) > 2
        if is_cut and _SPACED_PHRASES.search(own[-1][-1] + following[0][0]):
            own[-1] += " "
    return [new for word, own in zip(words, pieces, strict=True) for new in _parts_of(word, own)]


def _parts_of(word: Word, texts: Sequence[str]) -> list[Word]:
    """The first part has the word's start, and the last its end and all else."""
    parts = [Word(text, word.speaker) for text in texts[:-1]]
    parts.append(replace(word, text=texts[-1], start=None))
    parts[0] = replace(parts[0], start=word.start)
    return parts


def _tokens(text: str, tokeniser: Tokeniser) -> list[str]:
    if not UNSPACED_LETTER.search(text):
        return [text]
    try:
        tokens = [str(token).strip() for token in tokeniser(text)]
    except Exception as error:  # it is the user's own code
        raise ProsactError(f"The tokeniser failed on {quoted(text)} ({error!r}).") from error
    if "".join("".join(tokens).split()) != "".join(text.split()):
        raise ProsactError(
            f"The tokeniser turned {quoted(text)} into {quoted(' '.join(tokens))}. "
            "It must return the pieces of the text, in order and unchanged."
        )
    return _with_marks_attached(filter(None, tokens))


def _with_marks_attached(tokens: Iterable[str]) -> list[str]:
    """Punctuation and a vowel sign join the word before them, and an opening quote the next."""
    words: list[str] = []
    opening = ""
    for token in tokens:
        if is_word(token):
            words.append(opening + token)
            opening = ""
        elif opening or not words or unicodedata.category(token[0]) in _OPENING_CATEGORIES:
            opening += token
        else:
            words[-1] += token
    return [*words[:-1], "".join(words[-1:]) + opening]
