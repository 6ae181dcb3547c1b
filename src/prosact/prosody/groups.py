"""The five groups of prosodic features, which can be left out or shuffled one by one."""

import re
from collections.abc import Collection
from dataclasses import dataclass
from typing import Literal, get_args

import numpy as np

from prosact.prosody.table import FeatureTable

CueGroup = Literal["pause", "duration", "pitch", "energy", "turn"]
CUE_GROUPS: tuple[CueGroup, ...] = get_args(CueGroup)

# What a feature's name holds. The first that matches counts: `others_in_pause_after` is of the
# turn, and `energy_reset` is no reset of pitch.
_NAME_PATTERNS: dict[CueGroup, re.Pattern[str]] = {
    "turn": re.compile("overlap|others|turn|same_speaker|speaker_changes|speaks_next"),
    "energy": re.compile("energy"),
    "pitch": re.compile("f0|slope|reset|voiced|creak"),
    "pause": re.compile("pause|spurt|gap|onset"),
    "duration": re.compile("duration|slowness|words_per_second|lengthening|longest"),
}


def group_of(feature: str) -> CueGroup | None:
    """The group of the feature with this name. A task's other cues, such as cohesion, have none."""
    if "(" in feature:  # an act with its slot, which a corpus may call anything
        return None
    groups = (group for group, pattern in _NAME_PATTERNS.items() if pattern.search(feature))
    return next(groups, None)


def without_groups(table: FeatureTable, groups: Collection[CueGroup]) -> FeatureTable:
    """The table without the features of these groups."""
    return table.only(lambda name: group_of(name) not in groups) if groups else table


@dataclass(frozen=True)
class Shuffle:
    """Gives each position the values that another has in one group of features.

    Attributes:
        group: The features that move. They move together, so they still agree with each other.
        donors: For each position, the position whose values it gets.
    """

    group: CueGroup
    donors: np.ndarray

    def applied_to(self, table: FeatureTable) -> FeatureTable:
        """The table, which has a row for each position, with the group's columns shuffled."""
        in_group = np.array([group_of(name) == self.group for name in table.names], dtype=bool)
        values = np.where(in_group, table.values[self.donors], table.values)
        return FeatureTable(table.names, values)
