"""`prosody=features`: measurements of pitch, energy and lengthening."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

from torch import Tensor, nn

from prosact.base.settings import Fraction
from prosact.neural.encoders.support.tabular import TableEncoder, TableSettings
from prosact.prosody.durations import DurationModel
from prosact.prosody.lengthening import fit_phone_durations
from prosact.prosody.supplied import has_supplied_prosody
from prosact.prosody.table import FeatureTable
from prosact.prosody.tracker_versions import FIRST_TRACKER, TrackerVersion
from prosact.tasks.base import Positions
from prosact.tasks.prosodic import NEEDS_FOR_FEATURES, feature_table, has_audio, has_features

# The names of a model's features show what it was trained on.
_MARK_OF_AUDIO = "window_"
_MARK_OF_SUPPLIED_PROSODY = "given_"


@dataclass(frozen=True, kw_only=True)
class FeatureSettings(TableSettings):
    """The settings of `prosody=features`.

    Attributes:
        width: The size of the vector that it gives each position.
        dropout: The dropout rate on the features and on the vector. It applies only if the features
            are measured on audio, since those are many and alike.
        pitch_tracker: The version of the pitch tracker. A model keeps the one it was trained with.
        optional: Whether the model is meant for input without audio too, and so gives no notice.
        without: The groups of features that are left out: pause, duration, pitch, energy, turn.
        statistics: Learned from the training data: each feature's mean and standard deviation.
        phones: Learned from the training data, if it has phone times: how long each phone lasts.
    """

    dropout: Fraction
    pitch_tracker: TrackerVersion = FIRST_TRACKER
    phones: DurationModel | None = None
    optional: bool = False


class ProsodicFeatureEncoder(TableEncoder):
    """Encodes prosodic features that are measured on the audio, or that the corpus supplies."""

    settings_type = FeatureSettings
    needs = NEEDS_FOR_FEATURES
    adjustable_settings = ("dropout", "optional")

    def __init__(self, settings: FeatureSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        names = settings.statistics.keys()
        self._trained_on_audio = any(_MARK_OF_AUDIO in name for name in names)
        self._trained_on_supplied = any(_MARK_OF_SUPPLIED_PROSODY in name for name in names)

    @classmethod
    def available(cls, positions: Positions) -> bool:
        """Whether the conversation has audio with word times, or comes with measurements."""
        return has_features(positions)

    def applies(self, positions: Positions) -> bool:
        """Whether the conversation has the kind of features that the training data had."""
        if self._trained_on_audio and has_audio(positions):
            return True
        return self._trained_on_supplied and has_supplied_prosody(positions.conversation.words)

    @property
    def is_optional(self) -> bool:
        """The setting `optional`. With pitch and energy left out, it needs no audio either."""
        return self.settings.optional or {"pitch", "energy"} <= set(self.settings.without)

    @classmethod
    def precompute(cls, settings: FeatureSettings, conversations: Sequence[Positions]) -> None:
        """Tracks the pitch of all the recordings."""
        recorded = [positions.conversation for positions in conversations if has_audio(positions)]
        if recorded:
            from prosact.prosody.tracks import compute_tracks  # loads numba and the audio readers

            compute_tracks(recorded, settings.pitch_tracker)

    @classmethod
    def fit(
        cls, settings: FeatureSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> FeatureSettings:
        """Learns the usual durations of phones, and then the statistics of the features."""
        phones = fit_phone_durations(positions.conversation.words for positions in train)
        settings = replace(settings, phones=phones if phones.items else None)
        return super().fit(settings, train, text, per_word)

    @classmethod
    def table(cls, settings: FeatureSettings, positions: Positions, per_word: bool) -> FeatureTable:
        """The prosodic features of each position."""
        return feature_table(positions, settings.phones, per_word, settings.pitch_tracker)

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        values = self._dropout(inputs["values"].to(self.missing.dtype))
        return self._dropout(super().forward({**inputs, "values": values}, windows))

    def _dropout(self, tensor: Tensor) -> Tensor:
        is_active = self.training and self._trained_on_audio
        return nn.functional.dropout(tensor, self.settings.dropout, is_active)


Encoder = ProsodicFeatureEncoder
