"""The task's own cues. A network has this encoder whenever its task offers any."""

from prosact.neural.encoders.support.tabular import TableEncoder, TableSettings
from prosact.prosody.table import FeatureTable
from prosact.tasks.base import Positions


class TaskCueEncoder(TableEncoder):
    """Encodes what is neither words nor prosody, such as speaker changes or lexical cohesion."""

    settings_type = TableSettings

    @classmethod
    def table(cls, settings: TableSettings, positions: Positions, per_word: bool) -> FeatureTable:
        """The cues that the task gave the positions."""
        return FeatureTable.of(positions.cues, len(positions))


Encoder = TaskCueEncoder
