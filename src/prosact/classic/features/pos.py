"""A part-of-speech tagger: an HMM with a bigram over the tags."""

import json
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from pathlib import Path

import numpy as np

from prosact.base.settings import Array
from prosact.base.spans import Spans
from prosact.chain.trellis import Arcs, Trellis
from prosact.conversation.text import spoken
from prosact.tasks.base import Positions

ENGLISH_TAGGER = Path(__file__).with_name("english_tagger.json")

_LEAST_SHARE_KNOWN = 0.6  # of a corpus's words, for the English tagger to be of use
_RARE_BELOW = 3  # The words that are seen fewer times show what their endings say about a tag.
_TRANSITION_PSEUDOCOUNT = 0.1
_UNKNOWN_FORM = -1  # the last row of the emission scores


@dataclass
class PosTagger:
    """Tags each speaker's words. A word that training lacked is judged by its last letters.

    The parts read its tags in training too, and not the corpus's own, so that they learn from tags
    that are as good as those that they will get in use.

    Attributes:
        tags: The names of the tags.
        forms: The known words, and the known endings, which start with a hyphen.
        counts: How often each form had each tag, of shape (forms, tags).
        transitions: P(tag | tag before), of shape (tags, tags).
    """

    tags: list[str]
    forms: list[str]
    counts: Array
    transitions: Array

    @classmethod
    def fit(cls, train: Sequence[Positions]) -> "PosTagger | None":
        """Trains on the words that have a `pos`. Returns None if no word has one."""
        emissions: Counter[tuple[str, str]] = Counter()
        tag_bigrams: Counter[tuple[str, str]] = Counter()
        for tagged_words in _tagged_words_by_speaker(train):
            emissions.update(tagged_words)
            tag_bigrams.update(pairwise(tag for _, tag in tagged_words))
        if not emissions:
            return None
        for (word, tag), count in list(emissions.items()):
            if count < _RARE_BELOW:
                emissions.update({(ending, tag): count for ending in _endings(word)})

        forms = sorted({form for form, _ in emissions})
        tags = sorted({tag for _, tag in emissions})
        form_numbers = _numbered(forms)
        tag_numbers = _numbered(tags)
        counts = np.zeros((len(forms), len(tags)), np.float32)
        for (form, tag), count in emissions.items():
            counts[form_numbers[form], tag_numbers[tag]] = count
        transitions = np.full((len(tags), len(tags)), _TRANSITION_PSEUDOCOUNT)
        for (before, after), count in tag_bigrams.items():
            transitions[tag_numbers[before], tag_numbers[after]] += count
        return cls(tags, forms, counts, transitions / transitions.sum(axis=1, keepdims=True))

    @classmethod
    def for_english(cls, train: Sequence[Positions]) -> "PosTagger | None":
        """Returns the tagger that prosact ships, or None if it knows too few of these words."""
        stored = json.loads(ENGLISH_TAGGER.read_text(encoding="utf-8"))
        texts = Counter(word.text for item in train for word in item.conversation.words)
        num_known = sum(count for text, count in texts.items() if spoken(text) in stored["forms"])
        if num_known < _LEAST_SHARE_KNOWN * texts.total():
            return None
        tag_numbers = _numbered(stored["tags"])
        counts = np.zeros((len(stored["forms"]), len(tag_numbers)), np.float32)
        for row, count_of_tag in zip(counts, stored["forms"].values(), strict=True):
            for tag, count in count_of_tag.items():
                row[tag_numbers[tag]] = count
        return cls(stored["tags"], list(stored["forms"]), counts, np.array(stored["transitions"]))

    def tag(self, positions: Positions) -> np.ndarray:
        """Returns the index in `tags` of each word's likeliest tag."""
        texts = [word.text for word in positions.conversation.words]
        form_of = {text: self._form_number(spoken(text)) for text in set(texts)}
        by_speaker = Spans.of(positions.timeline.streams)
        forms = [form_of[texts[index]] for index in by_speaker.values.tolist()]
        posteriors = self._trellis.posteriors(self._log_emissions[forms], by_speaker.offsets)
        tags = np.zeros(len(texts), dtype=np.int64)
        tags[by_speaker.values] = posteriors.argmax(axis=1)
        return tags

    def _form_number(self, word: str) -> int:
        for form in (word, *_endings(word)):
            if form in self._form_numbers:
                return self._form_numbers[form]
        return _UNKNOWN_FORM

    @cached_property
    def _form_numbers(self) -> dict[str, int]:
        return _numbered(self.forms)

    @cached_property
    def _log_emissions(self) -> np.ndarray:
        """log P(form | tag), and a last row of zeros for a form that says nothing about its tag."""
        totals = self.counts.sum(axis=0)
        with np.errstate(divide="ignore"):
            return np.log(np.vstack([self.counts, totals]) / totals)

    @cached_property
    def _trellis(self) -> Trellis:
        states = np.arange(len(self.tags))
        totals = self.counts.sum(axis=0)
        arcs = Arcs(states[:, None], states, self.transitions)
        return Trellis.of([[arcs]], totals / totals.sum(), states, states)


def _tagged_words_by_speaker(train: Sequence[Positions]) -> Iterator[list[tuple[str, str]]]:
    for positions in train:
        for indices in positions.timeline.streams:
            words = [positions.conversation.words[index] for index in indices.tolist()]
            yield [
                (spoken(word.text), str(word.extra["pos"]))
                for word in words
                if word.extra and "pos" in word.extra
            ]


def _numbered(names: Sequence[str]) -> dict[str, int]:
    return {name: number for number, name in enumerate(names)}


def _endings(word: str) -> list[str]:
    """The word's last three letters and its last letter, in the order in which to try them."""
    return ["-" + word[-3:], "-" + word[-1:]]
