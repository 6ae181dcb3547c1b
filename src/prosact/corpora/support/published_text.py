"""The words of a row of SwDA or MRDA, as published work prepared them.

Our own readers drop all markup. A figure can stand beside a paper's only if the model reads what
the paper's model read, and these functions give that. Each follows the authors' code or data:

- He et al. (2021): github.com/zihaohe123/speak-turn-emb-dialog-act-clf
- Żelasko et al. (2021): github.com/pzelasko/daseg, which reads MRDA through Nathan Duran's
  github.com/NathanDuran/MRDA-Corpus
"""

import re

from prosact.conversation.text import TextStyle, is_word, spoken

_SWDA_DISFLUENCY_MARKS = re.compile(r"\{\w|[]+/}[]")
# Coders' comments, events, doubtful words, and the marks of overlap.
_SWDA_ASIDES = re.compile(r"\*.*|<+[^<>]*>+|\(+[^()]*\)+|[()#]")
_MRDA_MARKS = frozenset("<>()-#|=@")
_SENTENCE_MARKS = (".", "?", "!")
_SPACE_IN_ACRONYM = re.compile(r"(?<=(?<!\S)[a-z]\.) (?=[a-z]\.(?!\S))")
# Models leave out an event in angle brackets, which He et al.'s model reads.
_ROUND_BRACKETS = str.maketrans("<>", "()")


def swda_as_he2021(text: str) -> list[str]:
    """Every token of the row, with the annotators' marks, events and comments."""
    return text.translate(_ROUND_BRACKETS).split()


def swda_as_zelasko2021(text: str, style: TextStyle) -> list[str]:
    """The row without markup. In `written` text, the dashes of a broken-off row stay."""
    tokens = _SWDA_ASIDES.sub("", _SWDA_DISFLUENCY_MARKS.sub("", text)).split()
    words = _with_marks_attached(tokens)
    return words if style == "written" else _in_lower_case(words)


def mrda_as_zelasko2021(text: str, style: TextStyle) -> list[str]:
    """The row without cut words, dashes and the `==` that marks it as broken off.

    Args:
        text: The first of the two texts in the row of a `.trans` file.
        style: `written` keeps the punctuation.
    """
    if text.isupper():  # a placeholder, such as DIGIT_TASK
        return []
    kept = " ".join(token for token in text.split() if not _has_mrda_mark(token))
    words = _with_marks_attached(_SPACE_IN_ACRONYM.sub("", kept).split())
    return words if style == "written" else _in_lower_case(words)


def _has_mrda_mark(token: str) -> bool:
    """Only the edges count, so that a hyphen within a word is no mark."""
    return not _MRDA_MARKS.isdisjoint(token[:1] + token[-2:])


def _with_marks_attached(tokens: list[str]) -> list[str]:
    """Joins punctuation to the word before it, and drops any before the first word."""
    words: list[str] = []
    for token in tokens:
        if is_word(token):
            words.append(token)
        elif words:
            words[-1] += token if token.startswith((",", *_SENTENCE_MARKS)) else f" {token}"
    return words


def _in_lower_case(words: list[str]) -> list[str]:
    """The words without punctuation. The last also loses the hyphen of a cut word."""
    texts = [spoken(word) for word in words]
    if texts:
        texts[-1] = texts[-1].rstrip("-")
    return texts
