"""Punctuates a person's transcript as a speech recogniser would, mistakes included.

For each of three recognisers, a logistic regression gives the mark after a word from the person's
mark, the pause, and the words on both sides. `scripts/punctuation_errors.py` fits them.
"""

import json
from functools import cache, lru_cache
from pathlib import Path

import numpy as np

from prosact.conversation import Conversation
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline

MARKS = ("", ",", ".", "?")
WEIGHTS_FILE = Path(__file__).with_name("recognisers.json")

_NO_MARK, _COMMA, _STOP, _QUESTION_MARK = range(len(MARKS))
_PUNCTUATION = ".,;:?!\N{HORIZONTAL ELLIPSIS}\N{EM DASH}\N{EN DASH}-\"'"
_PAUSE_EDGES = (0.05, 0.15, 0.3, 0.6)  # seconds
_MOST_MARKS_KEPT = 0.4  # the share of the person's own, which stands for a better recogniser


def marks_of(conversation: Conversation) -> np.ndarray:
    """The mark after each word, as an index into `MARKS`."""
    return np.array([_mark_after(word.text) for word in conversation.words], dtype=np.int64)


def persons_marks(conversation: Conversation) -> np.ndarray:
    """As `marks_of`, but each unit, and nothing else, ends in a stop or a question mark."""
    written = marks_of(conversation)
    marks = np.minimum(written, _COMMA)
    for last in (unit.words[-1] for unit in conversation.units if unit.words):
        marks[last] = max(written[last], _STOP)
    return marks


def contexts_of(conversation: Conversation, marks: np.ndarray) -> list[tuple[str, ...]]:
    """The names of the features that hold after each word, given the person's `marks`."""
    timeline = Timeline.of(conversation.words)
    following = _next_own_words(timeline)
    pauses = timeline.start[following] - timeline.end
    gaps = np.where(np.isnan(pauses), "unknown", np.digitize(pauses, _PAUSE_EDGES).astype(str))
    gaps = np.where(timeline.rank[following] == timeline.rank + 1, gaps, "turn")

    in_question = np.zeros(len(marks), dtype=bool)
    for unit in conversation.units:
        if unit.words and marks[unit.words[-1]] == _QUESTION_MARK:
            in_question[list(unit.words)] = True

    texts = [spoken(word.text) for word in conversation.words]
    return [
        (f"mark{mark} gap={gap}", f"mark{mark} asks={asks}", f"word={text}", f"next={texts[after]}")
        for mark, gap, asks, text, after in zip(
            marks.tolist(), gaps.tolist(), in_question.tolist(), texts, following, strict=True
        )
    ]


def as_a_machine_writes(conversation: Conversation, random: np.random.Generator) -> list[str]:
    """The words' texts, with the marks and capitals of a recogniser that is drawn at random."""
    own_marks = persons_marks(conversation)
    recognisers = _recognisers()
    weights = recognisers[random.integers(len(recognisers))]
    no_effect = [0.0] * len(MARKS)
    contexts = contexts_of(conversation, own_marks)
    log_odds = np.array([[weights.get(name, no_effect) for name in names] for names in contexts])
    log_odds = log_odds.reshape(len(contexts), -1, len(MARKS)).sum(axis=1)
    drawn = (log_odds + random.gumbel(size=log_odds.shape)).argmax(axis=1)
    is_kept = random.random(len(drawn)) < random.uniform(0, _MOST_MARKS_KEPT)
    marks = np.where(is_kept, own_marks, drawn)

    texts = [word.text for word in conversation.words]
    for stream in Timeline.of(conversation.words).streams:
        opened_sentence = opens_sentence = True
        for index in stream.tolist():
            bare = texts[index].rstrip(_PUNCTUATION)
            if opens_sentence:
                bare = bare[:1].upper() + bare[1:]
            elif opened_sentence and not _has_own_capital(bare):
                bare = bare[:1].lower() + bare[1:]
            texts[index] = bare + MARKS[marks[index]]
            opened_sentence = own_marks[index] >= _STOP
            opens_sentence = marks[index] >= _STOP
    return texts


@cache
def _recognisers() -> list[dict[str, list[float]]]:
    """For each recogniser, what each feature adds to the log odds of each mark."""
    return list(json.loads(WEIGHTS_FILE.read_text(encoding="utf-8")).values())


@lru_cache(maxsize=1 << 17)
def _mark_after(text: str) -> int:
    ending = text[len(text.rstrip(_PUNCTUATION)) :].strip("\"'")
    if "?" in ending:
        return _QUESTION_MARK
    if "." in ending or "!" in ending:
        return _STOP
    return _COMMA if ending else _NO_MARK


def _next_own_words(timeline: Timeline) -> np.ndarray:
    """The speaker's next word after each. Their last word has itself."""
    following = np.arange(len(timeline.order))
    for stream in timeline.streams:
        following[stream[:-1]] = stream[1:]
    return following


def _has_own_capital(text: str) -> bool:
    return text == "I" or text.startswith("I'") or text[1:2].isupper()
