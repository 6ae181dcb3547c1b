"""Scores a model on a split, beside the task's baselines."""

import logging
from collections import Counter, defaultdict
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from functools import partial

from prosact.conversation import Conversation
from prosact.conversation.checks import without_placeholders
from prosact.errors import ProsactError
from prosact.inference.model import predict_all
from prosact.metrics.counts import Counts, total
from prosact.metrics.definitions import METRICS
from prosact.metrics.scoring import count_all, scores_from
from prosact.tasks.base import Task
from prosact.tasks.system import System
from prosact.tasks.tag import TagTask

log = logging.getLogger(__name__)

Scores = dict[str, float]  # The value of each metric, with the task's headline first.
Predict = Callable[[Sequence[Conversation]], list[Conversation]]
# Runs a prediction over conversations, of which several processes may each take a part.
Share = Callable[[Predict, Sequence[Conversation]], list[Conversation]]

_MOST_LABELS_NAMED = 8


@dataclass(frozen=True)
class Evaluation:
    """What a model predicted for one split, and how well it did.

    Attributes:
        references: The annotated conversations.
        predictions: The model's answer for each of them.
        counts: For each conversation, the counts that the scores are worked out from.
        scores: The model's scores on the whole split.
        baselines: The scores of each trivial system, by its name.
        parts: The scores of each part of a classic system, by its name.
        scored_as: The kind of task whose metrics were used, if it is known.
    """

    references: Sequence[Conversation]
    predictions: Sequence[Conversation]
    counts: list[Counts]
    scores: Scores
    baselines: dict[str, Scores]
    parts: dict[str, Scores] = field(default_factory=dict)
    scored_as: type[Task] | None = None

    def label_pairs(self) -> list[tuple[str, str]]:
        """The true and the predicted labels, for a confusion matrix.

        There is a pair for each unit if the units were given, and otherwise for each word. There
        are none if the task has no labels, or if its labels cannot be matched with the reference's.
        """
        task = self.scored_as
        if task is None or task.metrics[0] not in self.scores:
            return []
        pairs = []
        for reference, prediction in zip(self.references, self.predictions, strict=True):
            own_pairs = task.label_pairs(reference, prediction)
            if own_pairs is None:
                return []
            for true, predicted in own_pairs:
                if true is not None and predicted is not None:
                    pairs.append((true, predicted))
        return pairs


def with_reference(
    task: Task, split: str, conversations: Sequence[Conversation]
) -> list[Conversation]:
    """The conversations that are annotated for the task. A warning counts the others.

    Raises:
        ProsactError: None of them is annotated.
    """
    if task.per_word:  # an unchecked unit's boundaries are a model's guess too
        conversations = [without_placeholders(item) for item in conversations]
    annotated = [conversation for conversation in conversations if task.has_reference(conversation)]
    if not annotated:
        cause = (
            f"has no {task.needs}, which task={task.name} needs" if conversations else "is empty"
        )
        raise ProsactError(f"The {split} split {cause}. Check data= and data.root=.")
    num_left_out = len(conversations) - len(annotated)
    if num_left_out:
        log.warning(
            "Left out %d %s conversations that have no %s.", num_left_out, split, task.needs
        )
    return annotated


def report_unseen_labels(task: Task, split: str, conversations: Sequence[Conversation]) -> None:
    """Warns of labels that the split has and the model cannot give, with the count of each."""
    if not task.labels:
        return
    unseen: Counter[str] = Counter()
    for conversation in conversations:
        for unit in conversation.units:
            if unit.label is not None and unit.label not in task.labels:
                unseen[unit.label] += 1
    if not unseen:
        return
    named = [f"{label!r} ({count})" for label, count in unseen.most_common(_MOST_LABELS_NAMED)]
    if len(unseen) > _MOST_LABELS_NAMED:
        named.append("...")
    log.warning(
        "The %s split has labels that were not seen in training: %s. The model cannot give them, "
        "so those units count as errors. Check the spelling, or add examples to train.",
        split,
        ", ".join(named),
    )


def scores_for(task: Task | type[Task], counts: Counts) -> Scores:
    """The task's own metrics, and then those that any task reports, as far as `counts` allow."""
    scores = scores_from(counts)
    for_any_task = [name for name, metric in METRICS.items() if metric.for_any_task]
    return {name: scores[name] for name in (*task.metrics, *for_any_task) if name in scores}


def evaluate_split(
    system: System,
    references: Sequence[Conversation],
    inputs: Sequence[Conversation] | None = None,
    scored_as: type[Task] | None = None,
    share: Share | None = None,
    with_baselines: bool = True,
) -> Evaluation:
    """Runs a model on a split with the answers hidden, and scores what it predicts.

    Args:
        system: The model.
        references: The annotated conversations.
        inputs: What the model reads in place of each reference, such as a recogniser's words or
            a segmenter's units.
        scored_as: The kind of task to score the predictions as, if it is not the model's own.
            A joint model that is scored as a tagger is given the units.
        share: Shares the work among processes. Without it, this process does it all.
        with_baselines: Whether to score the task's trivial systems too.
    """
    scoring_task = scored_as or type(system.task)
    input_task = system.task
    if scored_as is TagTask:
        input_task = TagTask(system.task.labels)
    unannotated = [input_task.without_reference(item) for item in inputs or references]

    predict = partial(predict_all, system)
    predictions = share(predict, unannotated) if share else predict(unannotated)
    counts = count_all(references, predictions)
    scores = scores_for(scoring_task, total(counts))

    baselines = {}
    if with_baselines:
        for name, answers in _baseline_answers(input_task, unannotated).items():
            baselines[name] = scores_for(scoring_task, total(count_all(references, answers)))
    return Evaluation(references, predictions, counts, scores, baselines, scored_as=scoring_task)


def _baseline_answers(
    task: Task, conversations: Sequence[Conversation]
) -> dict[str, list[Conversation]]:
    answers = defaultdict(list)
    for conversation in conversations:
        for name, answer in task.baselines(conversation).items():
            answers[name].append(answer)
    return answers
