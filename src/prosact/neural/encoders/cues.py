"""The task's own cues, such as speaker changes or lexical cohesion."""

from prosact.neural.tabular import TableEncoder, TableSettings
from prosact.prosody.table import FeatureTable
from prosact.tasks.base import Positions


class Encoder(TableEncoder):
    settings_type = TableSettings

    @classmethod
    def table(cls, settings: TableSettings, positions: Positions, per_word: bool) -> FeatureTable:
        return FeatureTable.of(positions.cues, len(positions))
