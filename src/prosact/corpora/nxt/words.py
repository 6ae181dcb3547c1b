"""Joins the tokens of an NXT corpus into words. Clitics and punctuation are tokens of their own."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import Enum, auto
from xml.etree.ElementTree import Element

from prosact.conversation import Seconds, Word
from prosact.conversation.text import styled


class Attachment(Enum):
    """How a token joins its neighbours."""

    WORD = auto()  # starts a word
    CLITIC = auto()  # joins the word before, and extends its time
    HYPHEN = auto()  # joins the words on both sides
    CLOSING = auto()  # punctuation after a word; its times are ignored
    OPENING = auto()  # punctuation before a word


@dataclass(frozen=True)
class Token:
    """A word or part of one, and the element that it came from."""

    element: Element
    text: str
    start: Seconds | None
    end: Seconds | None
    attachment: Attachment = Attachment.WORD


class Transcript:
    """Words made from tokens, and the way back from an element to its words.

    Attributes:
        style: The text style of the words, `spoken` or `written`.
        words: All words so far, speaker after speaker.
    """

    def __init__(self, style: str) -> None:
        self.style = style
        self.words: list[Word] = []
        self._indices: dict[Element, list[int]] = defaultdict(list)

    def add_speaker(self, speaker: str, tokens: Iterable[Token]) -> None:
        """Appends the words that all the tokens of one speaker make."""
        words: list[Word] = []
        opening = ""
        after_hyphen = False
        for token in tokens:
            attachment = token.attachment
            if attachment is Attachment.OPENING:
                opening += token.text
            elif attachment in (Attachment.CLOSING, Attachment.HYPHEN):
                if words:
                    words[-1] = replace(words[-1], text=words[-1].text + token.text)
            elif words and (after_hyphen or attachment is Attachment.CLITIC):
                last = words[-1]
                words[-1] = replace(last, text=last.text + token.text, end=token.end or last.end)
            else:
                self._indices[token.element].append(len(self.words) + len(words))
                words.append(Word(opening + token.text, speaker, token.start, token.end))
                opening = ""
            after_hyphen = attachment is Attachment.HYPHEN
        for word in words:
            self.words.append(Word(styled(word.text, self.style), speaker, word.start, word.end))

    def indices(self, elements: Iterable[Element]) -> tuple[int, ...]:
        """The indices of the words that begin in these elements."""
        return tuple(index for element in elements for index in self._indices.get(element, ()))
