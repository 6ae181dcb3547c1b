"""The report of a run: scores, learning curves, confusions and the most confident errors."""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from prosact.conversation import Conversation, Unit
from prosact.labels import LabelNames, names_for
from prosact.metrics.counts import Counts
from prosact.metrics.definitions import definition_of
from prosact.metrics.pairing import have_same_words
from prosact.metrics.tagging import count_labels, label_scores
from prosact.report.page import write_page
from prosact.report.run_charts import det_plot, learning_curves
from prosact.report.run_curves import kept_epoch

_MOST_ERRORS = 25


class _Act(NamedTuple):
    label: str | None
    text: str


@dataclass(frozen=True)
class _UnitError:
    """A predicted unit that is wrong, beside each true unit that it shares a word with."""

    conversation_id: str
    confidence: float
    faults: list[str]
    predicted: _Act
    true: list[_Act]


def write_run_report(
    folder: Path,
    title: str,
    scores: Mapping[str, Mapping[str, float]],
    label_pairs: Sequence[tuple[str, str]],
    references: Sequence[Conversation],
    predictions: Sequence[Conversation],
    counts: Counts,
    own_names: LabelNames | None = None,
    split: str = "test",
) -> None:
    """Writes `report.html`. `label_pairs` and the three arguments after it describe one split.

    Args:
        folder: The run's folder, whose `logs/` hold the learning curves if it has any.
        title: The heading of the page.
        scores: A row of scores for each split, part and baseline. The first metric of the first
            row is the task's headline.
        label_pairs: The true and the predicted label of each unit or word.
        references: The annotated conversations.
        predictions: The model's answer for each of them.
        counts: The counts behind the split's scores, summed over its conversations.
        own_names: The user's names for the labels.
        split: The name of that split.
    """
    labels = (unit.label for item in (*references, *predictions) for unit in item.units)
    metrics = list(dict.fromkeys(metric for row in scores.values() for metric in row))
    write_page(
        folder / "report.html",
        "run.html",
        title=title,
        split=split,
        metrics={metric: definition_of(metric) for metric in metrics},
        names=names_for(labels, own_names),
        scores={name: _as_text(row) for name, row in scores.items()},
        det=det_plot(counts),
        charts=learning_curves(folder, headline=next(iter(metrics), None)),
        kept_epoch=kept_epoch(folder),
        by_label=_scores_by_label(label_pairs),
        confusions=Counter(label_pairs),
        errors=_most_confident_errors(references, predictions),
    )


def _as_text(scores: Mapping[str, float]) -> dict[str, str]:
    return {metric: definition_of(metric).show(value) for metric, value in scores.items()}


def _scores_by_label(label_pairs: Sequence[tuple[str, str]]) -> dict[str, dict[str, float]]:
    """Each label's precision, recall, F1 and support, with the most frequent label first."""
    true_labels = [true for true, _ in label_pairs]
    predicted_labels = [predicted for _, predicted in label_pairs]
    scores = label_scores(count_labels(true_labels, predicted_labels))
    by_frequency = sorted(scores, key=lambda label: -scores[label]["support"])
    return {label: scores[label] for label in by_frequency}


def _most_confident_errors(
    references: Sequence[Conversation], predictions: Sequence[Conversation]
) -> list[_UnitError]:
    errors: list[_UnitError] = []
    for reference, prediction in zip(references, predictions, strict=True):
        errors += _errors(reference, prediction)
    return sorted(errors, key=lambda error: -error.confidence)[:_MOST_ERRORS]


def _errors(reference: Conversation, prediction: Conversation) -> Iterator[_UnitError]:
    """The predicted units that lack exactly the words of a true one, or have the wrong label."""
    if not have_same_words(reference, prediction):  # The model read a recogniser's words.
        return
    true_unit_of_word = {word: unit for unit in reference.units for word in unit.words}
    for predicted in prediction.units:
        scored_words = [word for word in predicted.words if word in true_unit_of_word]
        true_units = list(dict.fromkeys(true_unit_of_word[word] for word in scored_words))
        faults = _faults(predicted, len(scored_words), true_units)
        if faults and predicted.confidence is not None:
            yield _UnitError(
                conversation_id=reference.id,
                confidence=predicted.confidence,
                faults=faults,
                predicted=_Act(predicted.label, prediction.text_of(predicted)),
                true=[
                    _Act(true.label if predicted.label else None, reference.text_of(true))
                    for true in true_units
                ],
            )


def _faults(predicted: Unit, num_scored_words: int, true_units: Sequence[Unit]) -> list[str]:
    true_labels = {true.label for true in true_units} - {None}
    has_fault = {
        "merges units": len(true_units) > 1,
        "cuts a unit": sum(len(true.words) for true in true_units) > num_scored_words,
        "wrong label": predicted.label is not None and not true_labels <= {predicted.label},
    }
    return [fault for fault, is_found in has_fault.items() if is_found]
