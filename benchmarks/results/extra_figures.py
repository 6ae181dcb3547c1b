"""Figures that the manual gives, and that are not among a run's metrics."""

import csv
import json
import statistics
from collections import defaultdict
from pathlib import Path

# How many test units have each pair of a true and a predicted label.
Confusions = dict[tuple[str, str], int]

AGREEING_LABELS = {"agreement", "backchannel"}
NEUTRAL_LABELS = {"backchannel", "other"}
GALLEYS_SHARES = {"agreement": 11.9, "disagreement": 6.8, "backchannel": 23.2, "other": 58.1}


def extra_figures(folder: Path, details: dict) -> dict[str, float]:
    """Those that apply to a finished run, on its test split. `details` is its details.json."""
    figures = {}
    confusions = {
        (true, predicted): count for true, predicted, count in details["test"]["confusions"]
    }
    if any(true == "disagreement" for true, _ in confusions):
        figures["three_way"] = reweighted_accuracy(confusions, AGREEING_LABELS)
        for part, own in confusions_by_part(folder / "parts" / "confusions.csv").items():
            figures[f"three_way:{part}"] = reweighted_accuracy(own, AGREEING_LABELS)
            figures[f"disagreements_found:{part}"] = recall(own, "disagreement", {"disagreement"})
            figures[f"merged_with_other:{part}"] = reweighted_accuracy(own, NEUTRAL_LABELS)
            figures[f"at_galleys_shares:{part}"] = reweighted_accuracy(
                own, NEUTRAL_LABELS, GALLEYS_SHARES
            )
    for part, own in confusions_by_part(folder / "parts" / "confusions.csv").items():
        if len({true for true, _ in own}) == 2:
            figures[f"mean_recall:{part}"] = reweighted_accuracy(own, merged=set())
    confidences = unit_confidences(folder / "predictions" / "test.jsonl")
    if confidences:
        figures["mean_confidence"] = statistics.mean(confidences)
    return figures


def reweighted_accuracy(
    confusions: Confusions, merged: set[str], shares: dict[str, float] | None = None
) -> float:
    """The accuracy that the classes would give if they had other sizes.

    Hillard et al. (2003) up-sample the classes to one size, which makes accuracy the mean of the
    recalls, and they count a backchannel as an agreement. Galley et al. (2004) count it as other.

    Args:
        confusions: A model's confusions.
        merged: The labels that count as one.
        shares: The size of each class. By default all are equal.
    """
    labels = sorted({true for true, _ in confusions})
    recalls = [
        recall(confusions, label, merged if label in merged else {label}) for label in labels
    ]
    return statistics.fmean(recalls, [shares[label] for label in labels] if shares else None)


def recall(confusions: Confusions, label: str, accepted: set[str]) -> float:
    """The share of a label's units that were given one of the accepted labels."""
    num_correct = sum(confusions.get((label, predicted), 0) for predicted in accepted)
    num_units = sum(count for (true, _), count in confusions.items() if true == label)
    return num_correct / num_units


def confusions_by_part(path: Path, split: str = "test") -> dict[str, Confusions]:
    """The confusions of each part of a classic system. A neural model's run has none."""
    by_part: dict[str, Confusions] = defaultdict(dict)
    if path.exists():
        with path.open(encoding="utf-8", newline="") as lines:
            for row in csv.DictReader(lines):
                if row["split"] == split:
                    by_part[row["part"]][row["true"], row["predicted"]] = int(row["count"])
    return by_part


def unit_confidences(predictions: Path) -> list[float]:
    """The confidence of each predicted unit that has one."""
    confidences = []
    with predictions.open(encoding="utf-8") as lines:
        for line in lines:
            units = json.loads(line).get("units", ())
            confidences += [unit["confidence"] for unit in units if "confidence" in unit]
    return confidences
