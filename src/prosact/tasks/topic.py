"""`task=topic`: whether a new topic starts at each block of words.

A "place" here is the number of words that were said before it, by all speakers.
"""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from prosact.base.settings import Count, NonNegative
from prosact.base.spans import Spans
from prosact.conversation import Conversation, Topic
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.metrics.counts import Counts, total
from prosact.metrics.topics import count_topics, pk, topic_scores, windowdiff
from prosact.tasks import topic_baselines
from prosact.tasks.base import Decoded, Positions
from prosact.tasks.calibration import confidences
from prosact.tasks.kinds import StructureTask
from prosact.tasks.topic_cues import topic_cues

if TYPE_CHECKING:
    from torchmetrics import Metric

# What calibration tries.
_THRESHOLDS = np.arange(0.05, 0.96, 0.05).round(2).tolist()
_RADII = (0.02, 0.05, 0.1, 0.2)  # as shares of the length of the mean topic


@dataclass
class TopicTask(StructureTask):
    """Finds where topics start. A position is a block, and state 1 starts a topic with it.

    A model is surer that the topic changes than exactly where. So a topic starts where the
    probability, summed over the blocks within `radius` words, peaks above `threshold`.

    Attributes:
        blocks: `pauses` chops the words into blocks at pauses and changes of speaker. `units`
            takes the units of the file, or of a model that ran first.
        pause: The seconds of silence that end a block.
        min_words: The fewest words of a block.
        max_words: The most words of a block.
        tune_for: The metric that the threshold and a model's weights are chosen for on dev.
        mean_words: Learned from the training data: the mean length of a topic.
        radius: Learned on dev: the number of words within which the probability is summed.
        threshold: Learned on dev: the sum that a start must reach.
    """

    name = "topic"
    metrics = ("pk", "windowdiff", "tdt_cost", "tdt_cost_time")
    needs = "topics"

    blocks: Literal["pauses", "units"] = "pauses"
    pause: NonNegative = 0.5
    min_words: Count = 10
    max_words: Count = 40
    tune_for: Literal["pk", "tdt_cost"] = "pk"
    mean_words: float = 1.0
    radius: float = 1.0
    threshold: float = 0.5

    @property
    def num_states(self) -> int:
        """The topic goes on, or a new one starts."""
        return 2

    @property
    def headline(self) -> str:
        """The metric that `tune_for` names."""
        return self.tune_for

    def fit(self, train: Sequence[Conversation]) -> None:
        """Learns how long a topic usually is."""
        topic_counts = []
        for conversation in train:
            starts = _topic_starts(conversation, Timeline.of(conversation.words))
            topic_counts.append(len({0, *starts}))
        if max(topic_counts) < 2:
            raise ProsactError(
                "task=topic needs changes of topic, and each train conversation has only one topic."
            )
        num_words = sum(len(conversation.words) for conversation in train)
        self.mean_words = round(num_words / sum(topic_counts), 1)

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether the conversation has topics."""
        return bool(conversation.topics)

    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation without topics, and without units unless they are the blocks."""
        units = conversation.units if self.blocks == "units" else ()
        return replace(conversation, topics=(), units=units)

    def positions(self, conversation: Conversation) -> Positions:
        """A position for each block, in order of time, all in one chain."""
        timeline = Timeline.of(conversation.words)
        if self.blocks == "pauses":
            starts = self._chop(timeline)
        else:
            starts = _unit_starts(conversation, timeline)
        blocks = Spans(timeline.order, np.append(starts, len(timeline.order)).astype(np.int64))
        return Positions(
            conversation,
            timeline,
            words=blocks,
            chains=np.array([0, len(blocks)]),
            contexts=np.zeros(len(blocks), np.int64),
            cues=topic_cues(conversation, timeline, blocks),
        )

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """Each change of topic goes to the nearest start of a block."""
        places = positions.words.offsets[:-1]
        midpoints = (places[1:] + places[:-1]) / 2
        nearest_blocks = np.searchsorted(midpoints, _topic_starts(reference, positions.timeline))
        states = np.zeros(len(positions), dtype=np.int64)
        states[nearest_blocks] = 1
        states[:1] = 0  # the first topic needs no finding
        return states

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with the model's topics in place of any that it had."""
        positions = decoded.positions
        places, masses = _likely_starts(decoded, self.radius)
        found = masses >= self.threshold
        return _with_topics(
            positions.conversation, positions.timeline, places[found], confidences(masses[found])
        )

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """Chooses the radius and the threshold with the fewest errors."""
        radii = [round(share * self.mean_words, 1) for share in _RADII]
        measure = _tdt_costs if self.tune_for == "tdt_cost" else _window_errors
        errors = np.array([measure(decoded, references, radius) for radius in radii])
        # With so few boundaries, a broad minimum is safer than a sharp one.
        padded = np.pad(errors, ((0, 0), (1, 1)), mode="edge")
        smoothed = padded[:, :-2] + 2 * errors + padded[:, 2:]
        best_row, best_column = np.unravel_index(smoothed.argmin(), errors.shape)
        self.radius = radii[best_row]
        self.threshold = _THRESHOLDS[best_column]

    def can_pick_by_headline(self, dev: Sequence[Conversation]) -> bool:
        """Never, since even a large dev split has few changes of topic."""
        return False

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """No change of topic, and three ways to place the usual number of changes."""
        timeline = Timeline.of(conversation.words)
        length = len(conversation.words)
        count = max(round(length / self.mean_words) - 1, 0)
        texts = [spoken(conversation.words[index].text) for index in timeline.order]
        answers = {
            "no-boundary": np.zeros(0, dtype=np.int64),
            "random": topic_baselines.at_random(length, count, conversation.id),
            "equal-length": topic_baselines.equal_lengths(length, count),
            "TextTiling": topic_baselines.text_tiling(texts, count),
        }
        return {
            name: _with_topics(conversation, timeline, places, [None] * len(places))
            for name, places in answers.items()
        }

    def validation_metric(self, **options: Any) -> "Metric":
        """The errors in the starts of topics."""
        from prosact.metrics.torch_metrics import TopicErrors

        return TopicErrors(**options)

    def _chop(self, timeline: Timeline) -> list[int]:
        """The places where blocks start.

        Once a block has `min_words`, it ends at the next pause or change of speaker. If none comes
        by `max_words`, it ends at its longest gap.
        """
        order = timeline.order
        if not len(order):
            return []
        spoken_until = np.fmax.accumulate(timeline.end[order])
        gaps = np.nan_to_num(timeline.start[order] - np.append(np.nan, spoken_until[:-1]))
        speaker_changes = np.diff(timeline.speaker[order], prepend=0) != 0
        breaks = (gaps >= self.pause) | (speaker_changes & (gaps >= 0))

        starts = [0]
        while starts[-1] + self.min_words < len(order):
            earliest = starts[-1] + self.min_words
            latest = max(starts[-1] + self.max_words, earliest)
            candidates = slice(earliest, latest + 1)
            if breaks[candidates].any():
                starts.append(earliest + int(breaks[candidates].argmax()))
            elif latest < len(order):
                starts.append(earliest + int(gaps[candidates].argmax()))
            else:  # the remaining words fit in this block
                break
        return starts


def _topic_starts(conversation: Conversation, timeline: Timeline) -> np.ndarray:
    return timeline.rank[[topic.first_word for topic in conversation.topics]]


def _unit_starts(conversation: Conversation, timeline: Timeline) -> list[int]:
    if not conversation.words:
        return []
    if not conversation.units:
        raise ProsactError(
            f"{conversation.id} has no units, which task.blocks=units needs. "
            "Run a boundary or joint model first."
        )
    units = [list(unit.words) for unit in conversation.units if unit.words]
    return sorted({0} | {int(timeline.rank[words].min()) for words in units})


def _likely_starts(decoded: Decoded, radius: float) -> tuple[np.ndarray, np.ndarray]:
    """The places where the probability peaks, and its sum within `radius` words of each."""
    places = decoded.positions.words.offsets[:-1]
    probabilities = decoded.posteriors[:, 1].astype(np.float64)
    running_sums = np.append(0, probabilities.cumsum())
    first_near = np.searchsorted(places, places - radius)
    stop_near = np.searchsorted(places, places + radius, "right")
    masses = running_sums[stop_near] - running_sums[first_near]
    peaks = topic_baselines.separate_peaks(probabilities * masses, places, 2 * radius)
    return places[peaks], masses[peaks]


def _tdt_costs(
    decoded: Sequence[Decoded], references: Sequence[Conversation], radius: float
) -> list[float]:
    """The TDT cost at each threshold. It pools the windows of all conversations."""
    counts: list[list[Counts]] = [[] for _ in _THRESHOLDS]
    for answer, reference in zip(decoded, references, strict=True):
        true_starts = _topic_starts(reference, answer.positions.timeline)
        places, masses = _likely_starts(answer, radius)
        for own, threshold in zip(counts, _THRESHOLDS, strict=True):
            own.append(count_topics(true_starts, places[masses >= threshold], len(reference.words)))
    return [topic_scores(total(own)).get("tdt_cost", 0) for own in counts]


def _window_errors(
    decoded: Sequence[Decoded], references: Sequence[Conversation], radius: float
) -> list[float]:
    """The errors at each threshold, summed over the conversations."""
    errors = np.zeros(len(_THRESHOLDS))
    for answer, reference in zip(decoded, references, strict=True):
        errors += _errors_by_threshold(answer, reference, radius)
    return errors.tolist()


def _errors_by_threshold(decoded: Decoded, reference: Conversation, radius: float) -> list[float]:
    """Pk plus WindowDiff, since Pk alone hardly minds false boundaries near true ones."""
    true_starts = _topic_starts(reference, decoded.positions.timeline)
    places, masses = _likely_starts(decoded, radius)
    length = len(reference.words)
    errors = []
    for threshold in _THRESHOLDS:
        found = places[masses >= threshold]
        errors.append(pk(true_starts, found, length) + windowdiff(true_starts, found, length))
    return errors


def _with_topics(
    conversation: Conversation,
    timeline: Timeline,
    places: np.ndarray,
    topic_confidences: Sequence[float | None],
) -> Conversation:
    if not conversation.words:
        return replace(conversation, topics=())
    confidence_at = dict(zip(places.tolist(), topic_confidences, strict=True))
    confidence_at[0] = None  # the first word always starts a topic
    topics = tuple(
        Topic(int(timeline.order[place]), confidence=confidence_at[place])
        for place in sorted(confidence_at)
    )
    return replace(conversation, topics=topics)
