"""One conversation, as the parts of a system observe it."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Any, Protocol, TypeVar

import numpy as np

from prosact.base.spans import Spans
from prosact.classic.features.accents import context_columns
from prosact.classic.features.lexicon import Stream
from prosact.classic.features.missing_inputs import lacks_prosody, lacks_speakers
from prosact.classic.features.shared import SharedModels
from prosact.classic.log_scores import log_normalise
from prosact.conversation import Conversation
from prosact.conversation.text import spoken
from prosact.errors import ProsactError
from prosact.ngram.sentences import RESERVED
from prosact.prosody.groups import CueGroup, without_groups
from prosact.prosody.table import FeatureTable
from prosact.tasks.base import Decoded, Positions, Task
from prosact.tasks.kinds import AudioTask
from prosact.tasks.prosodic import feature_table, timing_table

Value = TypeVar("Value")


class KnowledgeSource(Protocol):
    """What one part may ask of another. `part.Part` describes the two methods."""

    def scores(self, observed: "Observations") -> np.ndarray:
        """Returns log posteriors, of shape (positions, states)."""

    def table(self, observed: "Observations") -> FeatureTable:
        """Returns the features that it offers to a classifier."""


@dataclass
class Observations:
    """A conversation's tokens and prosodic features, and the parts' scores for it.

    Each of them is computed when a part first asks for it, and kept for the parts that follow.

    Attributes:
        shared: The system's lexicon, duration models and prior.
        parts: The system's parts, by name.
        task: The task whose positions are to be labelled.
        positions: The conversation without its reference labels.
        reference: The labelled conversation. Only training has it.
    """

    shared: SharedModels
    parts: Mapping[str, KnowledgeSource]
    task: Task
    positions: Positions
    reference: Conversation | None = None
    _cache: dict[Hashable, Any] = field(default_factory=dict)

    def __len__(self) -> int:
        return len(self.positions)

    def for_task(self, task: Task, reference: Conversation) -> "Observations":
        """Observes a conversation for another task, as a part with a model inside it needs to."""
        positions = task.positions(task.without_reference(reference))
        return Observations(self.shared, self.parts, task, positions, reference)

    def cached(self, key: Hashable, compute: Callable[[], Value]) -> Value:
        """Calls `compute` the first time that `key` is asked for, and returns its result."""
        if key not in self._cache:
            self._cache[key] = compute()
        return self._cache[key]

    @cached_property
    def targets(self) -> np.ndarray:
        """The true state of each position, which is negative where there is no label."""
        assert self.reference is not None
        return self.task.targets(self.positions, self.reference)

    @cached_property
    def spoken_words(self) -> list[str]:
        """Each word's text, without case and punctuation."""
        return [spoken(word.text) for word in self.positions.conversation.words]

    def tokens(self, stream: Stream) -> np.ndarray:
        """Returns a token for each word, in the conversation's own order of words."""
        return self.cached(("tokens", stream), lambda: self._tokens(stream))

    def _tokens(self, stream: Stream) -> np.ndarray:
        if stream != "accents":
            return self.shared.lexicon.tokens(stream, self.positions)
        assert self.shared.accents
        return RESERVED + self.shared.accents.label(self.accent_context())

    def accent_context(self) -> np.ndarray:
        """Returns what the accent labeller reads of each word."""
        lexicon = self.shared.lexicon
        sizes = (lexicon.size("words"), lexicon.size("pos"))
        return context_columns(self.positions, self.tokens("words"), self.tokens("pos"), sizes)

    def sentences(self, stream: Stream = "words") -> Spans:
        """Returns the tokens of each position."""
        words = self.positions.words
        return Spans(self.tokens(stream)[words.values], words.offsets)

    @property
    def uses_audio(self) -> bool:
        """Whether the parts may read pitch and energy."""
        return self.shared.prosody == "features" or isinstance(self.task, AudioTask)

    @cached_property
    def prosody(self) -> FeatureTable:
        """The prosodic features, with a row for each position."""
        shared = self.shared
        per_word = self.task.per_word
        table = timing_table(self.positions, shared.durations, per_word)
        if self.uses_audio:
            table |= feature_table(self.positions, shared.phones, per_word, shared.pitch_tracker)
        return without_groups(table, shared.without)

    def require_intact(self, reader: str, *groups: CueGroup) -> None:
        """Raises a `ProsactError` if a group that `reader` takes from the audio is not to be used.

        Only the tables of features can have a group left out or shuffled.
        """
        shuffle = self.positions.shuffle
        for group in groups:
            if group in self.shared.without or (shuffle and shuffle.group == group):
                raise ProsactError(
                    f"{reader} reads {group} from the recording itself, so that cannot be left out "
                    "or shuffled. Choose other groups."
                )

    def missing(self, values: np.ndarray) -> np.ndarray:
        """Marks the values, of shape (rows, features), that are NaN for want of an input."""
        is_nan = np.isnan(values)
        if lacks_prosody(self.positions, self.shared.prosody, self.shared.untimed_share):
            return is_nan
        if lacks_speakers(self.positions):
            return is_nan & is_nan.all(axis=0)
        return np.zeros_like(is_nan)

    def scores(self, name: str) -> np.ndarray:
        """Returns the log posteriors of the named part, of shape (positions, states)."""
        return self.scores_of(self.parts[name])

    def scores_of(self, part: KnowledgeSource) -> np.ndarray:
        """Returns the log posteriors of a part, of shape (positions, states)."""
        return self.cached(("scores", id(part)), lambda: part.scores(self))

    def log_likelihoods(self, name: str) -> np.ndarray:
        """Divides the named part's posteriors by the prior, so that an HMM can use them.

        By Bayes' rule, the result is log P(observations | state) up to a term that is the same for
        all states (Shriberg et al. 2000, section 2.3.2).
        """
        return self.scores(name) - self.shared.log_prior

    def decoded(self, scores: np.ndarray) -> Decoded:
        """Picks the likeliest state at each position, given log posteriors (positions, states)."""

        def posteriors_given(allowed: np.ndarray) -> np.ndarray:
            return np.exp(log_normalise(np.where(allowed, scores, -np.inf)))

        return Decoded(self.positions, scores.argmax(axis=1), np.exp(scores), posteriors_given)


def joined_targets(conversations: Sequence[Observations]) -> np.ndarray:
    """Returns the true states of several conversations, end to end."""
    return np.concatenate([observed.targets for observed in conversations])


def joined_guesses(conversations: Sequence[Observations], part: str) -> np.ndarray:
    """Returns the states that a part finds likeliest in several conversations, end to end."""
    return np.concatenate([observed.scores(part).argmax(axis=1) for observed in conversations])


def joined_sentences(conversations: Sequence[Observations]) -> Spans:
    """Returns the word tokens of each position of several conversations, end to end."""
    return Spans.joined([observed.sentences() for observed in conversations])
