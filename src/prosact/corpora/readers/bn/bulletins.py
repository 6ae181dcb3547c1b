"""News bulletins in Markdown, as The Changelog publishes them.

`**Name:**` opens a turn, and `**Break:**` a story. The first speaker is the newsreader.
"""

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.token import Token

from prosact.base.notices import notice_about
from prosact.conversation import Conversation, Topic
from prosact.conversation.text import is_word
from prosact.corpora.support.sentences import TypedTurn, sentences_of_turns

_BREAK = "Break"
_LABEL = re.compile(r"^\*\*(?P<name>[^*\n]+):\*\*", re.MULTILINE)
# Some addresses hold a space, with which Markdown would not take them for a link.
_ADDRESS = re.compile(r"\]\((?:[^()\n]|\([^()\n]*\))*\)")
_BARE_ADDRESS = re.compile(r"https?://\S+")
_SOUND_EFFECT = re.compile(r"\*{0,2}\\\*[^*\n]+\\\*\*{0,2}")  # such as **\*applause\***


class _Paragraph(NamedTuple):
    text: str
    is_link: bool


def is_bulletin(text: str) -> bool:
    """Whether a Markdown text opens with a speaker, which a README does not."""
    return bool(_LABEL.match(text.lstrip()))


def read_bulletin(path: Path, text: str, style: str) -> Conversation:
    """The bulletin's sentences and stories. One without a break gets no topics.

    Headlines are left out, since they stand where a story starts and so give the answer away.
    """
    _, *names_and_texts = _LABEL.split(text.lstrip())
    names = [name.strip() for name in names_and_texts[::2]]
    newsreader = next((name for name in names if name != _BREAK), "")

    turns: list[TypedTurn] = []
    first_turns_of_stories = [0]
    for name, markdown in zip(names, names_and_texts[1::2], strict=True):
        if name == _BREAK:
            first_turns_of_stories.append(len(turns))
        speaker = newsreader if name == _BREAK else name
        for paragraph in _paragraphs(markdown):
            # Another speaker's link is a clip, whose words are heard.
            is_headline = paragraph.is_link and speaker == newsreader
            if is_headline:
                notice_about(path.stem, "headlines, which are left out as they give stories away.")
            else:
                turns.append(TypedTurn(speaker, paragraph.text))

    sentences = sentences_of_turns(turns, style)
    topics = _stories(first_turns_of_stories, sentences.turn_words) if _BREAK in names else ()
    return Conversation(path.stem, sentences.words, sentences.units, topics)


def _stories(first_turns: Sequence[int], turn_words: Sequence[range]) -> tuple[Topic, ...]:
    """A topic for each story that has words."""
    num_words = sum(map(len, turn_words))
    starts = {turn_words[turn].start for turn in first_turns if turn < len(turn_words)}
    return tuple(Topic(start) for start in sorted(starts) if start < num_words)


def _paragraphs(markdown: str) -> Iterator[_Paragraph]:
    """The paragraphs, quotations and items of lists, without headings, pictures and code blocks."""
    markdown = _SOUND_EFFECT.sub("", _ADDRESS.sub("]()", markdown))
    tokens = MarkdownIt().parse(markdown)
    for opening, content in pairwise(tokens):
        if opening.type == "paragraph_open":
            yield _paragraph(content.children or ())


def _paragraph(tokens: Sequence[Token]) -> _Paragraph:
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
    return _Paragraph(text, is_link=is_word(text) and not has_words_outside_links)
