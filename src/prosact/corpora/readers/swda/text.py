"""The markup in SwDA's text, and its parts of speech."""

import re
from collections.abc import Sequence

from prosact.conversation import Word
from prosact.conversation.text import is_word, spoken

_ASIDES = re.compile(r"\*.*|<+[^<>]*>+")  # coders' comments, and events
# Those, the openers of {F uh} and its kin, and then dashes, brackets and slashes.
_MARKUP = re.compile(_ASIDES.pattern + r"|\{[A-Z]\b|--+|(?<![\w'])-(?!\w)|[][{}()<>+#/]")
# A unit ends in "/" if it is complete, "- /" if it is given up, and "--" if it is interrupted.
_UNIT_MARKS = re.compile(r"(?:--|(?<!\S)-(?=\s*/)|/)(?=[^\w]*$)")
_TAGGED_TOKEN = re.compile(r"(\S+)/\^?([A-Z$]+)")


def split_row(text: str, keep_unit_marks: bool) -> list[str]:
    """The words of a row without their markup, each with the punctuation that follows it."""
    words: list[str] = []
    for token in _MARKUP.sub(" ", text).split():
        if is_word(token):
            words.append(token)
        elif words:
            words[-1] += token
    if keep_unit_marks and words:
        marks = _UNIT_MARKS.findall(_ASIDES.sub("", text))
        words[-1] = " ".join([words[-1], *marks])
    return words


def with_parts_of_speech(words: Sequence[Word], tagged_text: str) -> list[Word]:
    """Puts the tags from a row's `pos` column into its words' `extra`.

    The Treebank splits off clitics, so "don't" gets the tags of both halves: VBP+RB.
    """
    tokens: list[tuple[str, str]] = []
    for text, tag in _TAGGED_TOKEN.findall(tagged_text):
        if tokens and text.lower().startswith(("'", "n't")):
            host_text, host_tag = tokens[-1]
            tokens[-1] = (host_text + text, f"{host_tag}+{tag}")
        else:
            tokens.append((text, tag))
    extras = {spoken(text): {"pos": tag} for text, tag in tokens}
    return [
        Word(word.text, word.speaker, word.start, word.end, extra=extras.get(spoken(word.text)))
        for word in words
    ]
