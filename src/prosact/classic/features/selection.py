"""The choice of what a tree or a maximum entropy model looks at."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from fnmatch import fnmatchcase

import numpy as np
from pydantic import ConfigDict

from prosact.base.settings import Count
from prosact.classic.features import templates
from prosact.classic.features.lexicon import Stream
from prosact.classic.features.observations import Observations
from prosact.classic.features.spelling import spelling_runs
from prosact.classic.features.templates import Indicators
from prosact.prosody.groups import without_groups
from prosact.prosody.table import FeatureTable
from prosact.tasks.prosodic import has_audio


@dataclass(kw_only=True)
class Features:
    """The input of a classifier: binary indicators, such as n-grams, and a table of numbers.

    Attributes:
        ngrams: The highest order of n-gram for each stream of tokens, as in `{words: 3, pos: 2}`.
            The streams are `words`, `stems`, `pos`, `classes` and `accents`.
        spelling: Whether a unit's n-grams see a spelled-out word as the one token SPELL, and a
            disfluency as DISF. The table then also has the number of letters that are spelled.
        speaker: Whether the speaker's name is a feature. It helps where a name stands for a role.
        context: The neighbouring units that give features too. The unit before is -1.
        contours: Whether to add n-grams of quantised pitch and energy, where there is audio.
        fields: Keys of a unit in the user's file, whose values become features.
        cues: Patterns, such as `same_speaker*`, that pick among the task's cues. A cue is a feature
            that is neither a word nor prosody.
        prosody: Patterns that pick among the prosodic features. `*` takes them all.
        word_lists: Named lists of words, with spaces between the words. Each list gives the number
            of a position's words that are in it, and their share.
        parts: The earlier parts whose output is added to the table.
    """

    __pydantic_config__ = ConfigDict(extra="forbid")

    ngrams: dict[Stream, Count] = field(default_factory=dict)
    spelling: bool = False
    speaker: bool = False
    context: list[int] = field(default_factory=list)
    contours: bool = False
    fields: list[str] = field(default_factory=list)
    cues: list[str] = field(default_factory=list)
    prosody: list[str] = field(default_factory=list)
    word_lists: dict[str, str] = field(default_factory=dict)
    parts: list[str] = field(default_factory=list)

    @property
    def are_prosodic(self) -> bool:
        """Whether there is prosody, and nothing beside it but cues."""
        return bool(self.prosody) and self == Features(prosody=self.prosody, cues=self.cues)

    def indicators(self, observed: Observations) -> Indicators:
        """Yields the binary features that are on at each position."""
        for stream, order in self.ngrams.items():
            if observed.task.per_word:
                yield from templates.ngrams_around_words(observed, stream, order)
            else:
                yield from templates.ngrams_within_units(observed, stream, order, self.spelling)
        if self.speaker:
            yield from templates.speaker_identity(observed)
        for offset in self.context:
            yield from templates.neighbouring_unit(observed, offset)
        if self.contours and observed.uses_audio and has_audio(observed.positions):
            observed.require_intact("contours=true", "pitch", "energy")
            yield from templates.contour_ngrams(observed)
        for name in self.fields:
            yield from templates.unit_field(observed, name)

    def table(self, observed: Observations) -> FeatureTable:
        """Returns the numeric features, with a row for each position."""
        cues = FeatureTable.of(observed.positions.cues, len(observed))
        table = _matching(without_groups(cues, observed.shared.without), self.cues)
        if self.prosody:
            table |= _matching(observed.prosody, self.prosody)
        if self.word_lists:
            table |= self._word_list_counts(observed)
        if self.spelling:
            words = observed.positions.words
            is_spelled, _ = spelling_runs(observed.spoken_words, words)
            table |= FeatureTable.of({"letters_spelled": words.sums(is_spelled)}, len(observed))
        for name in self.parts:
            offered = observed.parts[name].table(observed)
            columns = tuple(f"{name}:{column}" for column in offered.names)
            table |= FeatureTable(columns, offered.values)
        return table

    def _word_list_counts(self, observed: Observations) -> FeatureTable:
        words = observed.positions.words
        columns = {}
        for name, listed in self.word_lists.items():
            is_listed = np.isin(observed.spoken_words, listed.split())
            counts = words.sums(is_listed[words.values])
            columns[f"{name}_count"] = counts
            columns[f"{name}_share"] = counts / words.lengths.clip(min=1)
        return FeatureTable.of(columns, len(observed))


def _matching(table: FeatureTable, patterns: Sequence[str]) -> FeatureTable:
    return table.only(lambda name: any(fnmatchcase(name, pattern) for pattern in patterns))
