"""Scores a model on a split, beside the task's baselines, and writes the results into a run's folder."""

import json
import logging
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.formats import jsonl
from prosact.inference.model import predict_all
from prosact.metrics.counts import Counts, total
from prosact.metrics.scoring import count_all, scores_from
from prosact.neural.network import Network
from prosact.report.run import write_run_report
from prosact.storage import write_text
from prosact.tasks.base import Task
from prosact.tasks.tag import TagTask

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Evaluation:
    references: Sequence[Conversation]
    predictions: Sequence[Conversation]
    counts: list[Counts]  # by conversation
    scores: dict[str, float]
    baselines: dict[str, dict[str, float]]

    def label_pairs(self) -> list[tuple[str, str]]:
        """The true and the predicted label of each given unit, or else of each word in a unit on both sides."""
        pairs: list[tuple[str | None, str | None]] = []
        for reference, prediction in zip(self.references, self.predictions, strict=True):
            if "accuracy" in self.scores:
                pairs += [
                    (true.label, guess.label) for true, guess in zip(reference.units, prediction.units, strict=True)
                ]
            elif "wer" not in self.scores:
                guessed = {word: unit.label for unit in prediction.units for word in unit.words}
                pairs += [(unit.label, guessed.get(word)) for unit in reference.units for word in unit.words]
        return [(true, guess) for true, guess in pairs if true is not None and guess is not None]


def with_reference(task: Task, split: str, conversations: Sequence[Conversation]) -> list[Conversation]:
    """The conversations that are annotated for the task, with a word on those that are not."""
    kept = [conversation for conversation in conversations if task.has_reference(conversation)]
    what = {"topic": "topics", "boundary": "units"}.get(task.name, "labelled units")
    if not kept:
        cause = f"has no {what}, which task={task.name} needs" if conversations else "is empty"
        raise ProsactError(f"The {split} split {cause}. Check data= and data.root=.")
    if len(kept) < len(conversations):
        log.warning("Left out %d %s conversations that have no %s.", len(conversations) - len(kept), split, what)
    return kept


def report_unseen_labels(task: Task, split: str, conversations: Sequence[Conversation]) -> None:
    unseen = Counter(
        unit.label
        for item in conversations
        for unit in item.units
        if unit.label is not None and unit.label not in task.labels
    )
    if task.labels and unseen:
        shown = ", ".join(f"{label!r} ({count})" for label, count in unseen.most_common(8))
        log.warning(
            "The %s split has labels that were not seen in training: %s. The model cannot give them, so those units "
            "count as errors. Check the spelling, or add examples to train.",
            split,
            shown + (", ..." if len(unseen) > 8 else ""),
        )


def evaluate_split(
    network: Network,
    references: Sequence[Conversation],
    inputs: Sequence[Conversation] | None = None,
    scored_as: type[Task] | None = None,
) -> Evaluation:
    """`inputs` stand in for the references' words or units: a recogniser's, or a segmenter's."""
    task = network.task
    # A joint model that is scored as a tagger is given the units.
    viewer = TagTask(task.labels) if scored_as is TagTask else task
    blind = [viewer.without_reference(conversation) for conversation in inputs or references]
    wanted = (*(scored_as or task).metrics, "wer")

    def scored(counts: list[Counts]) -> dict[str, float]:
        scores = scores_from(total(counts))
        return {name: scores[name] for name in wanted if name in scores}

    predictions = predict_all(network, blind)
    counts = count_all(references, predictions)
    answers = defaultdict(list)
    for conversation in blind:
        for name, answer in viewer.baselines(conversation).items():
            answers[name].append(answer)
    baselines = {name: scored(count_all(references, items)) for name, items in answers.items()}
    return Evaluation(references, predictions, counts, scored(counts), baselines)


def write_results(folder: Path, results: Mapping[str, Evaluation], title: str) -> None:
    """`metrics.json` comes last: a run that has it is complete."""
    for split, result in results.items():
        write_text(folder / "predictions" / f"{split}.jsonl", jsonl.render(result.predictions))
    details = {
        split: {
            "baselines": result.baselines,
            "counts": [
                {"id": item.id, **counts} for item, counts in zip(result.references, result.counts, strict=True)
            ],
        }
        for split, result in results.items()
    }
    last = list(results.values())[-1]
    write_run_report(folder, title, _columns(results), last.label_pairs(), last.references, last.predictions)
    write_text(folder / "details.json", json.dumps(details) + "\n")
    write_text(
        folder / "metrics.json",
        json.dumps({split: result.scores for split, result in results.items()}, indent=2) + "\n",
    )


def _columns(results: Mapping[str, Evaluation]) -> dict[str, dict[str, float]]:
    last = list(results)[-1]
    baselines = {f"{last}, {name} baseline": scores for name, scores in results[last].baselines.items()}
    return {split: result.scores for split, result in results.items()} | baselines


def print_results(results: Mapping[str, Evaluation], title: str) -> None:
    columns = _columns(results)
    table = Table("%", *(Column(name, justify="right") for name in columns), title=Text(title), title_justify="left")
    for metric in next(iter(columns.values())):
        table.add_row(
            metric, *(f"{100 * scores[metric]:.1f}" if metric in scores else "" for scores in columns.values())
        )
    Console().print(table)
