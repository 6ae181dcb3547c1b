"""A small embedded corpus.

Its text is model-written and model-labelled, and its times and audio are synthetic. A conversation
is a few episodes, each on one topic, in a random order.
"""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from prosact.base.cache import code_digest, entry_path
from prosact.conversation import AudioSource, Conversation, Seconds, Topic, Unit, Word
from prosact.conversation.text import styled
from prosact.corpora.readers.demo.humming import hum
from prosact.corpora.source import CorpusOptions, Source, Splits

SOURCE = Source(
    "prosact's demo (model-written and model-labelled, with synthetic audio)", "MIT", "nothing"
)

Options = CorpusOptions

_EPISODES_OF_SPLIT = {"train": slice(0, -4), "dev": slice(-4, -2), "test": slice(-2, None)}
_NUM_CONVERSATIONS = {"train": 8, "dev": 2, "test": 2}
_MOST_EPISODES = 4  # in a conversation

# The ranges of pauses, in seconds.
_BEFORE_TOPIC = (0.5, 1.0)
_AFTER_UNIT = (0.05, 0.6)
_HESITATION = (0.1, 0.4)
_HESITATION_PROBABILITY = 0.05
_FINAL_LENGTHENING = 1.4


class _Episode(NamedTuple):
    topic: str
    rows: list[list[str]]  # each is a speaker, an act and a text


def load(root: Path, options: Options) -> Splits:
    """Makes the corpus, which is the same every time. `root` is not used."""
    episodes = list(_read_episodes())
    random = np.random.default_rng(0)
    splits: Splits = {}
    for split, share in _EPISODES_OF_SPLIT.items():
        available = episodes[share]
        splits[split] = []
        for number in range(1, _NUM_CONVERSATIONS[split] + 1):
            order = random.permutation(len(available))[:_MOST_EPISODES]
            chosen = [available[index] for index in order]
            conversation = _conversation(f"{split}-{number}", chosen, options.text, random)
            splits[split].append(_with_audio(conversation))
    return splits


def _read_episodes() -> Iterator[_Episode]:
    text = Path(__file__).with_name("conversations.txt").read_text(encoding="utf-8")
    for block in text.strip().split("\n\n"):
        topic, *rows = block.splitlines()
        yield _Episode(topic, [row.split(maxsplit=2) for row in rows])


def _conversation(
    name: str, episodes: Sequence[_Episode], style: str, random: np.random.Generator
) -> Conversation:
    words: list[Word] = []
    units = []
    topics = []
    time = 0.0
    for episode in episodes:
        topics.append(Topic(len(words), episode.topic))
        time += random.uniform(*_BEFORE_TOPIC)
        for speaker, act, text in episode.rows:
            tokens = text.split()
            units.append(Unit(tuple(range(len(words), len(words) + len(tokens))), speaker, act))
            for place, token in enumerate(tokens, 1):
                duration = _duration(token, random)
                if place == len(tokens):
                    duration *= _FINAL_LENGTHENING
                end = round(time + duration, 2)
                words.append(Word(styled(token, style), speaker, round(time, 2), end))
                hesitates = random.random() < _HESITATION_PROBABILITY
                time += duration + (random.uniform(*_HESITATION) if hesitates else 0)
            time += random.uniform(*_AFTER_UNIT)
    return Conversation(name, tuple(words), tuple(units), tuple(topics))


def _duration(token: str, random: np.random.Generator) -> Seconds:
    return (0.09 + 0.035 * len(token)) * random.uniform(0.85, 1.15)


def _with_audio(conversation: Conversation) -> Conversation:
    times = [(word.start, word.end) for word in conversation.words]
    path = entry_path("demo", [times, code_digest("corpora/readers/demo")], ".wav")
    if not path.exists():
        hum(conversation, "AB", path)
    return replace(conversation, audio=(AudioSource(path, "A", 0), AudioSource(path, "B", 1)))
