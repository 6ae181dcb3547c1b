"""What all parts of a system share."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import Literal

import numpy as np

from prosact.classic.features.accents import AccentLabeller
from prosact.classic.features.lexicon import Lexicon, Stream
from prosact.classic.features.missing_inputs import usual_untimed_share
from prosact.conversation import Conversation
from prosact.prosody.durations import DurationModel
from prosact.prosody.groups import CueGroup
from prosact.prosody.lengthening import fit_phone_durations
from prosact.prosody.timing import fit_word_durations
from prosact.prosody.tracker_versions import FIRST_TRACKER, TrackerVersion
from prosact.tasks.base import Positions

_PRIOR_PSEUDOCOUNT = 0.5


@dataclass
class SharedModels:
    """The settings of a system as a whole, and the models that are fitted before any part.

    Attributes:
        title: The system's name on its model card.
        output: The part whose scores are the system's answer.
        prosody: The richest kind of prosodic feature that the parts may read.
        lexicon: The vocabulary, the word classes and the part-of-speech tagger.
        pitch_tracker: The version of the pitch tracker that the system was trained with.
        without: The groups of prosodic features that no part may read.
        durations: Learned. How long each word usually lasts.
        phones: Learned. How long each phone usually lasts, if the train split has phones.
        state_counts: Learned. How many positions of the train split have each state.
        untimed_share: Learned. The share of words without times that is usual in training.
        accents: Learned. The labeller behind the stream `accents`, if a part reads that.
    """

    title: str
    output: str
    prosody: Literal["none", "timing", "features"]
    lexicon: Lexicon
    pitch_tracker: TrackerVersion = FIRST_TRACKER
    durations: DurationModel | None = None
    phones: DurationModel | None = None
    state_counts: list[int] = field(default_factory=list)
    untimed_share: float | None = None
    accents: AccentLabeller | None = None
    without: list[CueGroup] = field(default_factory=list)

    @property
    def log_prior(self) -> np.ndarray:
        """The log of each state's frequency in training, of shape (states,)."""
        counts = np.array(self.state_counts) + _PRIOR_PSEUDOCOUNT
        return np.log(counts / counts.sum())

    def fit(
        self,
        train: Sequence[Positions],
        streams: Collection[Stream],
        outside: Sequence[Conversation] = (),
    ) -> None:
        """Fits the duration models, and the lexicon for the streams that the parts read."""
        self.untimed_share = usual_untimed_share(train)
        if self.prosody != "none":
            timed_words = ((item.conversation.words, item.timeline) for item in train)
            self.durations = fit_word_durations(timed_words)
        if self.prosody == "features":
            phones = fit_phone_durations(item.conversation.words for item in train)
            self.phones = phones if phones.items else None
        self.lexicon.fit(train, streams, outside)
