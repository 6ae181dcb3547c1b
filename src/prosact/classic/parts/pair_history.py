"""Features from who answers whom, and from their earlier exchanges (Galley et al. 2004)."""

from dataclasses import dataclass, field, replace

import numpy as np

from prosact.classic.features.observations import Observations
from prosact.classic.part import NothingToLearnError, Part, TrainingData
from prosact.classic.parts.ranker import AddresseeRanker
from prosact.conversation import Conversation
from prosact.conversation.annotations import links_of
from prosact.prosody.table import FeatureTable
from prosact.tasks.link import LinkTask
from prosact.tasks.tag import TagTask

_RELATIONS = ("answered", "last_to_them", "last_from_them", "own_last", "next")
_NO_UNIT = -1


@dataclass(kw_only=True)
class AdjacencyPairHistory(Part):
    """Links each unit to the one that it answers, and offers the labels of related units.

    A speaker who has disagreed with someone is likely to do so again. So a classifier that lists
    this part gets a first pass's posteriors for five units: the unit that is answered, the
    speaker's last unit to the same addressee, the addressee's last unit to the speaker, the
    speaker's own last unit, and the next unit.

    Attributes:
        labels: The part that makes the first pass.
        links: The settings of the ranker that finds each unit's addressee.
    """

    tasks = (TagTask,)

    labels: str
    links: AddresseeRanker = field(default_factory=AddresseeRanker)

    @property
    def needs(self) -> list[str]:
        """The part that makes the first pass."""
        return [self.labels]

    def fit(self, data: TrainingData) -> None:
        """Trains the ranker.

        Raises:
            NothingToLearnError: If the train split has no adjacency pairs.
        """
        task = LinkTask()
        linked = [
            observed.for_task(task, observed.reference)
            for observed in data.train
            if observed.reference and task.has_reference(observed.reference)
        ]
        if not linked:
            raise NothingToLearnError(
                f"This system needs {task.needs}, and the train split has none."
            )
        self.links.fit(replace(data, task=task, train=linked, dev=[]))

    def scores(self, observed: Observations) -> np.ndarray:
        """Returns the first pass's log posteriors, unchanged."""
        return observed.scores(self.labels)

    def amend(self, observed: Observations, conversation: Conversation) -> Conversation:
        """Adds the link from each unit to the one that it answers."""
        task = LinkTask()

        def rank_addressees() -> np.ndarray:
            return np.exp(self.links.scores(observed.for_task(task, conversation)))

        return task.with_links(conversation, observed.cached(("links", id(self)), rank_addressees))

    def table(self, observed: Observations) -> FeatureTable:
        """Returns the posteriors of each unit's related units, or NaN where it has no such unit."""
        num_labels = observed.task.num_states
        related = related_units(self.amend(observed, observed.positions.conversation))
        posteriors = np.exp(self.scores(observed))[related]
        posteriors[related == _NO_UNIT] = np.nan
        names = tuple(
            f"{relation}_{label}" for relation in _RELATIONS for label in range(num_labels)
        )
        return FeatureTable(names, posteriors.reshape(-1, len(names)).astype(np.float32))


def related_units(linked: Conversation) -> np.ndarray:
    """Returns the number of each unit's five related units, or -1, of shape (units, 5)."""
    speakers = [linked.speaker_of(unit) for unit in linked.units]
    last_between: dict[tuple[str | None, str | None], int] = {}  # by speaker and addressee
    last_of: dict[str | None, int] = {}
    related = np.empty((len(speakers), len(_RELATIONS)), dtype=np.int64)
    for number, (speaker, link) in enumerate(zip(speakers, links_of(linked), strict=True)):
        addressee = None if link is None else speakers[link]
        related[number] = [
            _NO_UNIT if link is None else link,
            last_between.get((speaker, addressee), _NO_UNIT),
            last_between.get((addressee, speaker), _NO_UNIT),
            last_of.get(speaker, _NO_UNIT),
            number + 1 if number + 1 < len(speakers) else _NO_UNIT,
        ]
        last_between[speaker, addressee] = number
        last_of[speaker] = number
    return related
