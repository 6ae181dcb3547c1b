"""`prosody=timing`: the prosody that word times give, without any audio."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from prosact.conversation.pauses import timeline_for_timing
from prosact.neural.encoders.support.tabular import TableEncoder, TableSettings
from prosact.prosody.durations import DurationModel
from prosact.prosody.table import FeatureTable
from prosact.prosody.timing import fit_word_durations
from prosact.tasks.base import Positions
from prosact.tasks.prosodic import timing_table


@dataclass(frozen=True, kw_only=True)
class TimingSettings(TableSettings):
    """The settings of `prosody=timing`.

    Attributes:
        width: The size of the vector that it gives each position.
        without: The groups of features that are left out: pause, duration, pitch, energy, turn.
        statistics: Learned from the training data: each feature's mean and standard deviation.
        durations: Learned from the training data: how long each word usually lasts.
    """

    durations: DurationModel | None = None


class TimingEncoder(TableEncoder):
    """Encodes pauses, durations and overlaps."""

    settings_type = TimingSettings
    needs = "word times"

    @classmethod
    def available(cls, positions: Positions) -> bool:
        """Whether the conversation has word times, or a transcriber's timed pauses."""
        return timeline_for_timing(positions.conversation.words, positions.timeline).timed

    @classmethod
    def fit(
        cls, settings: TimingSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> TimingSettings:
        """Learns the usual durations of words, and then the statistics of the features."""
        durations = fit_word_durations(
            (positions.conversation.words, positions.timeline) for positions in train
        )
        return super().fit(replace(settings, durations=durations), train, text, per_word)

    @classmethod
    def table(cls, settings: TimingSettings, positions: Positions, per_word: bool) -> FeatureTable:
        """The timing features of each position."""
        return timing_table(positions, settings.durations, per_word)


Encoder = TimingEncoder
