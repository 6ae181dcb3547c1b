"""The metrics as torchmetrics, for training loops. Each takes a reference and a hypothesis conversation."""

from collections.abc import Sequence
from typing import Any

import torch
from torch import Tensor
from torchmetrics import Metric

from prosact.conversation import Conversation
from prosact.metrics.links import LINK_COUNTS
from prosact.metrics.scoring import count, scores_from
from prosact.metrics.segmentation import JOINT_COUNTS, SEGMENTATION_COUNTS
from prosact.metrics.speech import SPEECH_COUNTS
from prosact.metrics.topics import TOPIC_COUNTS
from prosact.metrics.turn_ends import TURN_END_COUNTS


class _CountingMetric(Metric):
    full_state_update = False
    is_differentiable = False
    counts: Tensor

    def __init__(self, names: Sequence[str], **options: Any) -> None:
        super().__init__(**options)
        self.names = names
        self.add_state("counts", torch.zeros(len(names), dtype=torch.float64), dist_reduce_fx="sum")

    def update(self, hypothesis: Conversation, reference: Conversation) -> None:
        topics = isinstance(self, TopicErrors)
        labels = any(unit.label is not None for unit in hypothesis.units)
        counts = count(reference, hypothesis, units=not topics, labels=labels, topics=topics)
        self.counts += self.counts.new_tensor([counts.get(name, 0) for name in self.names])

    def compute(self) -> dict[str, Tensor]:
        scores = scores_from(dict(zip(self.names, self.counts.tolist(), strict=True)))
        return {name: self.counts.new_tensor(value) for name, value in scores.items()}


class TaggingScores(_CountingMetric):
    """Accuracy over units, and F1 averaged over those of `labels` that occur."""

    others: tuple[str, ...] = ()

    def __init__(self, labels: Sequence[str], **options: Any) -> None:
        by_label = [f"{kind}:{label}" for label in labels for kind in ("true", "guessed", "right")]
        super().__init__(["tagged", "tagged_right", *by_label, *self.others], **options)


class UnitScores(TaggingScores):
    """Also link accuracy, false cuts at turn ends, and speech error, where a hypothesis has those."""

    others = (*LINK_COUNTS, *TURN_END_COUNTS, *SPEECH_COUNTS)


class SegmentationErrors(_CountingMetric):
    """NIST-SU, boundary error, precision, recall and DSER; with labels, also DER, strict and lenient."""

    def __init__(self, **options: Any) -> None:
        super().__init__(SEGMENTATION_COUNTS + JOINT_COUNTS, **options)


class TopicErrors(_CountingMetric):
    """Pk, WindowDiff and the TDT costs."""

    def __init__(self, **options: Any) -> None:
        super().__init__(TOPIC_COUNTS, **options)
