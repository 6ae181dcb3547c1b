"""What every part of a classic system provides."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np
from pydantic import ConfigDict

from prosact.classic.features.lexicon import Lexicon, Stream
from prosact.classic.features.observations import Observations
from prosact.classic.features.selection import Features
from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.prosody.table import FeatureTable
from prosact.tasks.base import Task


class NothingToLearnError(ProsactError):
    """The train split lacks the features, the links or the source that a part learns from."""


@dataclass(frozen=True)
class TrainingData:
    """What a part learns from.

    Attributes:
        task: The task, which has already learned its labels.
        lexicon: The system's lexicon, which is already fitted.
        train: The conversations to fit the part to.
        dev: The conversations to choose its weights and sizes on.
        random: The source of all random choices, so that a seed repeats a run.
        outside: Other corpora, whose text a language model may use.
    """

    task: Task
    lexicon: Lexicon
    train: Sequence[Observations]
    dev: Sequence[Observations]
    random: np.random.Generator
    outside: Sequence[Sequence[Conversation]] = ()

    def draw_seed(self) -> int:
        """Draws a seed for one of scikit-learn's estimators."""
        return int(self.random.integers(1 << 31))


@dataclass(kw_only=True)
class Part(ABC):
    """A model that scores the states at each position, and may read the parts before it.

    A part is a dataclass. Its fields are the keys in the system's YAML file, followed by what `fit`
    learns. A stored model holds the fields by name, so their names must not change.

    Attributes:
        trains_on: The share of the train split to learn from: `all` of it, `most` (three
            conversations in four), or the `rest`. A classifier that learns from another part's
            output needs conversations that the other part has not seen.
    """

    __pydantic_config__ = ConfigDict(extra="forbid")

    # The tasks that this kind of part can do. With none listed, it can do any.
    tasks: ClassVar[tuple[type[Task], ...]] = ()

    trains_on: Literal["all", "most", "rest"] = "all"

    @property
    def needs(self) -> list[str]:
        """The names of the parts whose output this one reads."""
        return []

    @property
    def streams(self) -> list[Stream]:
        """The streams of tokens that this part reads, beside the words."""
        return []

    @abstractmethod
    def fit(self, data: TrainingData) -> None:
        """Learns the part's parameters. The parts that it needs have been fitted already."""

    @abstractmethod
    def scores(self, observed: Observations) -> np.ndarray:
        """Returns log posteriors, of shape (positions, states)."""

    def table(self, observed: Observations) -> FeatureTable:
        """Returns what a classifier gets by listing this part among its features.

        Unless a part has more to offer, that is the posterior of each state.
        """
        posteriors = np.exp(observed.scores_of(self))
        names = tuple(str(state) for state in range(posteriors.shape[1]))
        return FeatureTable(names, posteriors.astype(np.float32))

    def amend(self, observed: Observations, conversation: Conversation) -> Conversation:
        """Adds to a prediction what the part knows beside labels, such as word probabilities."""
        return conversation

    def files(self, dev: Sequence[Observations]) -> dict[str, str]:
        """Returns texts for the run's `parts` folder, by the ending of their file names."""
        return {}


@dataclass(kw_only=True)
class FeaturePart(Part):
    """A classifier whose input is chosen in the config.

    Attributes:
        features: The n-grams, cues, prosodic features and other parts that it looks at.
    """

    features: Features = field(default_factory=Features)

    @property
    def needs(self) -> list[str]:
        """The parts among the features."""
        return self.features.parts

    @property
    def streams(self) -> list[Stream]:
        """The streams whose n-grams are features."""
        return list(self.features.ngrams)
