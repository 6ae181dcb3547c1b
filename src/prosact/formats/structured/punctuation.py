"""Gives a recogniser's words the punctuation that it lists apart, or has only in its text."""

import re
from collections.abc import Sequence
from dataclasses import replace

from rapidfuzz.distance import Indel

from prosact.conversation import Word
from prosact.conversation.text import UNSPACED_LETTERS, is_word
from prosact.formats.segments import words_of

_OPENING_MARKS = "\u00bf\u00a1\u00ab\u201c\u201e([\u300c"
_LETTERS = rf"[{UNSPACED_LETTERS}]|[^\W{UNSPACED_LETTERS}]+"
# A run of letters, with the marks that open it and those that close it.
_TOKEN = re.compile(
    rf"(?P<before>(?:[{re.escape(_OPENING_MARKS)}]|(?<!\S)\")*)(?P<letters>{_LETTERS})"
    rf"(?P<after>(?:\s?[?!;:]|[^\w\s{re.escape(_OPENING_MARKS)}])*+(?![^\W{UNSPACED_LETTERS}]))?"
)
_SENTENCE_MARK = re.compile(r"[.,?!](?!\w)|[\u3001\u3002\uff01\uff0c\uff1f]")


def with_marks_joined(pieces: Sequence[Word], sides: Sequence[str | None]) -> list[Word]:
    """Many recognisers list a mark as an item of its own. It joins its word.

    Args:
        pieces: The items.
        sides: For each, `previous`, `next` or `both` if the recogniser says which word it joins.
    """
    words: list[Word] = []
    opening = ""
    bridges = False
    for piece, side in zip(pieces, sides, strict=True):
        text = piece.text.strip()
        if is_word(text) and bridges:
            words[-1] = replace(words[-1], text=words[-1].text + text, end=piece.end)
        elif is_word(text):
            words += words_of(opening + text, piece.speaker, piece.start, piece.end, piece.extra)
            opening = ""
        elif not words or opening or _opens(text, side):
            opening += text
        else:
            words[-1] = replace(words[-1], text=words[-1].text + text)
        bridges = side == "both" and not is_word(text) and bool(words) and not opening
    if words and opening:
        words[-1] = replace(words[-1], text=words[-1].text + opening)
    return words


def _opens(mark: str, side: str | None) -> bool:
    if side in ("previous", "next", "both"):
        return side == "next"
    return mark.startswith(tuple(_OPENING_MARKS))


def punctuated(words: list[Word], text: str) -> list[Word]:
    """Bare words with the case and the punctuation of their text.

    The two are aligned, since the text may differ here and there, as "25" does from "twenty five".
    There the words stay, and take only the mark that ends the text's stretch.
    """
    own_marks = len(_SENTENCE_MARK.findall(" ".join(word.text for word in words)))
    has_case = text.lower() != text and all(word.text.lower() == word.text for word in words)
    if own_marks >= len(_SENTENCE_MARK.findall(text)) and not has_case:
        return words
    bare = [
        (index, letters)
        for index, word in enumerate(words)
        for letters in re.finditer(_LETTERS, word.text)
    ]
    tokens = list(_TOKEN.finditer(text))
    texts = [word.text for word in words]
    edits = Indel.opcodes(
        [letters[0].lower() for _, letters in bare], [token["letters"].lower() for token in tokens]
    )
    closing: dict[int, str] = {}
    opening: dict[int, str] = {}
    for number, edit in enumerate(edits):
        own_tokens = tokens[edit.dest_start : edit.dest_end]
        if edit.tag == "equal":
            for (index, letters), token in zip(
                bare[edit.src_start : edit.src_end], own_tokens, strict=True
            ):
                if len(token["letters"]) == len(letters[0]):
                    first, last = letters.span()
                    texts[index] = texts[index][:first] + token["letters"] + texts[index][last:]
                opening.setdefault(index, token["before"])
                closing[index] = token["after"] or ""
        elif own_tokens and own_tokens[-1]["after"]:
            is_replaced = number + 1 < len(edits) and edits[number + 1].tag == "delete"
            stop = edits[number + 1].src_end if is_replaced else edit.src_end
            if stop:
                closing[bare[stop - 1][0]] = own_tokens[-1]["after"]
    return [
        replace(word, text=_with_marks(own, opening.get(index, ""), closing.get(index, "")))
        for index, (word, own) in enumerate(zip(words, texts, strict=True))
    ]


def _with_marks(text: str, before: str, after: str) -> str:
    """Marks that the word has already are not doubled."""
    if not text.startswith(before):
        text = before + text
    shared = next(size for size in range(len(after), -1, -1) if text.endswith(after[:size]))
    return text + after[shared:]
