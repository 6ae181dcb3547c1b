"""Transcripts in Markdown, as The Changelog publishes them: `**Name:**` opens a turn."""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

from prosact.conversation.text import is_word

BREAK = "Break"  # the label of a break, in place of a name
_LABEL = re.compile(r"^\*\*(?P<name>[^*\n]+):\*\*", re.MULTILINE)
# Some addresses hold a space, with which Markdown would not take them for a link.
_ADDRESS = re.compile(r"\]\((?:[^()\n]|\([^()\n]*\))*\)")
_PARSER = MarkdownIt()
_BARE_ADDRESS = re.compile(r"https?://\S+")
_SOUND_EFFECT = re.compile(r"\*{0,2}\\\*[^*\n]+\\\*\*{0,2}")  # such as **\*applause\***


class Paragraph(NamedTuple):
    """A paragraph's plain text, and whether all of its words are in a link."""

    text: str
    is_link: bool


def opens_with_label(text: str) -> bool:
    """Whether a Markdown text opens with a speaker, which a README does not."""
    return bool(_LABEL.match(text.lstrip()))


def labelled_texts(text: str) -> list[tuple[str, str]]:
    """Each label's name, and the Markdown that follows it."""
    _, *names_and_texts = _LABEL.split(text.lstrip())
    names = [name.strip() for name in names_and_texts[::2]]
    return list(zip(names, names_and_texts[1::2], strict=True))


def paragraphs(markdown: str) -> Iterator[Paragraph]:
    """The paragraphs, quotations and items of lists, without headings, pictures and code blocks."""
    markdown = _SOUND_EFFECT.sub("", _ADDRESS.sub("]()", markdown))
    tokens = _PARSER.parse(markdown)
    for opening, content in pairwise(tokens):
        if opening.type == "paragraph_open":
            yield _paragraph(content.children or ())


def _paragraph(tokens: Sequence[Token]) -> Paragraph:
    pieces = []
    in_link = False
    has_words_outside_links = False
    for token in tokens:
        if token.type in ("link_open", "link_close"):
            in_link = token.type == "link_open"
        elif token.type in ("softbreak", "hardbreak"):
            pieces.append(" ")
        elif token.type in ("text", "code_inline"):
            pieces.append(token.content)
            has_words_outside_links |= not in_link and is_word(token.content)
    text = _BARE_ADDRESS.sub("", "".join(pieces))
    return Paragraph(text, is_link=is_word(text) and not has_words_outside_links)
