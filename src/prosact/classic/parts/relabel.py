"""Discriminative reclassification of found units (Dielmann and Renals 2008, section VI)."""

from dataclasses import dataclass, replace

import numpy as np

from prosact.classic.features.lexicon import Stream
from prosact.classic.features.observations import Observations
from prosact.classic.part import Part, TrainingData
from prosact.classic.parts.crf import LinearChainCRF
from prosact.tasks.segment import JointTask
from prosact.tasks.tag import TagTask


@dataclass(kw_only=True)
class Reclassifier(Part):
    """Keeps the units that another part has found, and tags them again with a CRF.

    Attributes:
        units: The part that finds the units.
        tagger: The settings of the CRF, which trains on the reference units.
    """

    tasks = (JointTask,)

    units: str
    tagger: LinearChainCRF

    @property
    def needs(self) -> list[str]:
        """The part that finds the units."""
        return [self.units]

    @property
    def streams(self) -> list[Stream]:
        """The streams that the CRF reads."""
        return self.tagger.streams

    def fit(self, data: TrainingData) -> None:
        """Trains the CRF."""
        task = TagTask(data.task.labels)
        train = [
            observed.for_task(task, observed.reference)
            for observed in data.train
            if observed.reference
        ]
        self.tagger.fit(replace(data, task=task, train=train, dev=[]))

    def scores(self, observed: Observations) -> np.ndarray:
        """Multiplies the CRF's posterior of each act by the first pass's posterior of an end."""
        labels = observed.task.labels
        first_pass = observed.scores(self.units)
        segmented = JointTask(labels).annotate(observed.decoded(first_pass))
        found_units = observed.for_task(TagTask(labels), segmented)

        unit_words = found_units.positions.words
        acts_by_word = np.zeros((len(segmented.words), len(labels)))
        acts_by_word[unit_words.values] = self.tagger.scores(found_units)[unit_words.owners]
        acts = acts_by_word[observed.positions.words.values]

        # The joint states run through the acts, each going on and then ending.
        ends = np.logaddexp.reduce(first_pass.reshape(len(observed), len(labels), 2), axis=1)
        return (acts[:, :, None] + ends[:, None, :]).reshape(first_pass.shape)
