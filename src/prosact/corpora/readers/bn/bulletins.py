"""News bulletins in Markdown, as The Changelog publishes them.

`**Name:**` opens a turn, and `**Break:**` a story. The first speaker is the newsreader.
"""

from collections.abc import Sequence
from pathlib import Path

from prosact.base.notices import notice_about
from prosact.conversation import Conversation, Topic
from prosact.corpora.support.markdown_turns import BREAK, labelled_texts, paragraphs
from prosact.corpora.support.sentences import TypedTurn, sentences_of_turns


def read_bulletin(path: Path, text: str, style: str) -> Conversation:
    """The bulletin's sentences and stories. One without a break gets no topics.

    Headlines are left out, since they stand where a story starts and so give the answer away.
    """
    labelled = labelled_texts(text)
    names = [name for name, _ in labelled]
    newsreader = next((name for name in names if name != BREAK), "")

    turns: list[TypedTurn] = []
    first_turns_of_stories = [0]
    for name, markdown in labelled:
        if name == BREAK:
            first_turns_of_stories.append(len(turns))
        speaker = newsreader if name == BREAK else name
        for paragraph in paragraphs(markdown):
            # Another speaker's link is a clip, whose words are heard.
            is_headline = paragraph.is_link and speaker == newsreader
            if is_headline:
                notice_about(path.stem, "headlines, which are left out as they give stories away.")
            else:
                turns.append(TypedTurn(speaker, paragraph.text))

    sentences = sentences_of_turns(turns, style)
    topics = _stories(first_turns_of_stories, sentences.turn_words) if BREAK in names else ()
    return Conversation(path.stem, sentences.words, sentences.units, topics)


def _stories(first_turns: Sequence[int], turn_words: Sequence[range]) -> tuple[Topic, ...]:
    """A topic for each story that has words."""
    num_words = sum(map(len, turn_words))
    starts = {turn_words[turn].start for turn in first_turns if turn < len(turn_words)}
    return tuple(Topic(start) for start in sorted(starts) if start < num_words)
