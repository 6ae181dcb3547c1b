"""`task=link`: whom each given unit would answer, if it is the second part of an adjacency pair."""

from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from prosact.base.settings import Count
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation
from prosact.conversation.annotations import LINK, links_of, with_extra
from prosact.conversation.text import spoken
from prosact.tasks.base import Decoded, Positions
from prosact.tasks.calibration import confidences
from prosact.tasks.tag import UnitChoiceTask

_BACKCHANNEL_WORDS = 2  # a unit with no more is likely a backchannel
_FUNCTION_WORD_LETTERS = 3  # a longer word that two units share hints at one subject
_TINY = 1e-9


@dataclass
class LinkTask(UnitChoiceTask):
    """Finds the first part of each adjacency pair, such as the question that a unit answers.

    A position is a unit, and state `k` is the `k`-th most recent of the other speakers. The link
    goes to that speaker's latest unit.

    Attributes:
        speakers: How many of the most recent speakers are candidates.
    """

    name = "link"
    metrics = ("link_accuracy",)
    needs = "adjacency pairs (data.links=true)"

    speakers: Count = 5

    @property
    def num_states(self) -> int:
        """One for each candidate."""
        return self.speakers

    def fit(self, train: Sequence[Conversation]) -> None:
        """There are no labels to learn."""

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether any unit has a link."""
        return any(link is not None for link in links_of(conversation))

    def candidates(self, conversation: Conversation, longer_than: int = -1) -> np.ndarray:
        """For each unit, each other speaker's latest unit, the most recent speaker first.

        Args:
            conversation: A conversation with units.
            longer_than: A unit of no more words does not replace its speaker's earlier one.

        Returns:
            Unit numbers of shape (units, speakers), with -1 where there is no such speaker.
        """
        result = np.full((len(conversation.units), self.speakers), -1)
        latest_unit: dict[str | None, int] = {}  # by speaker, the most recent speaker last
        for number, unit in enumerate(conversation.units):
            speaker = conversation.speaker_of(unit)
            own_latest = latest_unit.pop(speaker, number)
            others = list(reversed(latest_unit.values()))[: self.speakers]
            result[number, : len(others)] = others
            latest_unit[speaker] = number if len(unit.words) > longer_than else own_latest
        return result

    def positions(self, conversation: Conversation) -> Positions:
        """A position for each unit, with the features of each candidate among its cues."""
        positions = super().positions(conversation)
        cues = {
            f"{candidate}_{name}": values[:, candidate]
            for name, values in self.pair_features(positions).items()
            for candidate in range(self.speakers)
        }
        return replace(positions, cues=positions.cues | cues)

    def pair_features(self, positions: Positions) -> dict[str, np.ndarray]:
        """Features of each unit with each candidate, by name.

        Each has the shape (units, speakers), and is NaN where there is no such speaker.
        """
        conversation = positions.conversation
        latest = self.candidates(conversation)
        latest_long = self.candidates(conversation, longer_than=_BACKCHANNEL_WORDS)
        features = {}
        for kind, others in (("latest", latest), ("latest_long", latest_long)):
            for name, values in _compare_units(positions, others).items():
                features[f"{kind}_{name}"] = values
        features["speaks_next"] = self._speaks_next(conversation, latest)
        return {name: np.where(latest < 0, np.nan, values) for name, values in features.items()}

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """The candidate whom each unit answers. A unit that answers none of them is unlabelled."""
        speakers = [reference.speaker_of(unit) for unit in reference.units]
        candidates = self.candidates(reference).tolist()
        states = np.full(len(speakers), UNLABELLED, dtype=np.int64)
        for number, link in enumerate(links_of(reference)):
            candidate_speakers = [speakers[other] for other in candidates[number] if other >= 0]
            if link is not None and speakers[link] in candidate_speakers:
                states[number] = candidate_speakers.index(speakers[link])
        return states

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with a link for each unit before which somebody else has spoken."""
        return self.with_links(decoded.positions.conversation, decoded.posteriors)

    def with_links(self, conversation: Conversation, posteriors: np.ndarray) -> Conversation:
        """Links each unit to its likeliest candidate, by posteriors of shape (units, speakers)."""
        candidates = self.candidates(conversation)
        posteriors = np.where(candidates >= 0, posteriors + _TINY, 0)
        links = candidates[np.arange(len(candidates)), posteriors.argmax(axis=1)].tolist()
        shares = posteriors.max(axis=1) / np.maximum(posteriors.sum(axis=1), _TINY)
        units = []
        for unit, link, share in zip(conversation.units, links, confidences(shares), strict=True):
            if link >= 0:
                units.append(with_extra(unit, **{LINK: link, "link_confidence": share}))
            else:
                units.append(with_extra(unit, **{LINK: None}))
        return replace(conversation, units=tuple(units))

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """The confidence of a link is not scaled."""

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """Links every unit to the most recent other speaker."""
        posteriors = np.zeros((len(conversation.units), self.speakers))
        posteriors[:, 0] = 1
        return {"most recent speaker": self.with_links(conversation, posteriors)}

    def _speaks_next(self, conversation: Conversation, candidates: np.ndarray) -> np.ndarray:
        """Whether each candidate is the next other speaker, as one who was answered often is."""
        backwards = replace(conversation, units=conversation.units[::-1])
        counted_from_end = self.candidates(backwards)[::-1, :1]
        last_unit = len(conversation.units) - 1
        next_units = np.where(counted_from_end < 0, -1, last_unit - counted_from_end)
        names = [str(conversation.speaker_of(unit)) for unit in conversation.units]
        _, speakers = np.unique(names, return_inverse=True)
        speakers = np.append(speakers, -1)  # unit -1 finds the appended value
        return speakers[candidates] == speakers[next_units]


def _compare_units(positions: Positions, others: np.ndarray) -> dict[str, np.ndarray]:
    """How each unit relates to some others, whose numbers have the shape (units, speakers)."""
    words = positions.words
    own = np.arange(len(words))[:, None]
    starts = words.reduce(np.fmin, positions.timeline.start)
    ends = words.reduce(np.fmax, positions.timeline.end)
    words_so_far = np.cumsum(words.lengths)
    words_between = words_so_far[own] - words.lengths[own] - words_so_far[others]

    terms = _content_words(positions.conversation)
    shared_words = [
        [len(own_terms & terms[other]) for other in row]
        for own_terms, row in zip(terms, others.tolist(), strict=True)
    ]
    return {
        "log_words": np.log1p(words.lengths[others]),
        "log_units_between": np.log(np.abs(own - others) + 0.5),
        "log_words_between": np.log1p(np.abs(words_between)),
        "gap": np.arcsinh(5 * (starts[own] - ends[others])),
        "log_shared_words": np.log1p(np.reshape(shared_words, others.shape)),
    }


def _content_words(conversation: Conversation) -> list[set[str]]:
    texts = [spoken(word.text) for word in conversation.words]
    return [
        {texts[index] for index in unit.words if len(texts[index]) > _FUNCTION_WORD_LETTERS}
        for unit in conversation.units
    ]
