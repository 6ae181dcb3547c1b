"""Accuracy, F1 and Cohen's kappa of the labels of given units.

Each label has three counts: `true:LABEL`, `guessed:LABEL` and `right:LABEL`.
"""

from collections import Counter
from collections.abc import Iterable, Sequence

from prosact.metrics.counts import Counts, f1_score, ratio

_BY_LABEL = ("true:", "guessed:", "right:")


def tagging_count_names(labels: Iterable[str]) -> list[str]:
    """Returns the name of every count that units with these labels can add to."""
    names = ["tagged", "tagged_right"]
    for label in labels:
        names += [f"true:{label}", f"guessed:{label}", f"right:{label}"]
    return names


def count_labels(reference: Iterable[str | None], hypothesis: Iterable[str | None]) -> Counts:
    """Compares the labels of the same units. A unit without a true label is not scored."""
    counts: Counter[str] = Counter()
    for true, predicted in zip(reference, hypothesis, strict=True):
        if true is None:
            continue
        counts["tagged"] += 1
        counts[f"true:{true}"] += 1
        if predicted is not None:
            counts[f"guessed:{predicted}"] += 1
        if predicted == true:
            counts["tagged_right"] += 1
            counts[f"right:{true}"] += 1
    return counts


def with_labels_by_word(counts: Counts, pairs: Sequence[tuple[str, str]]) -> Counts:
    """Replaces the counts of units' labels with those of each word's true and predicted label.

    The result gives each label's scores, and no accuracy, which is a share of units.
    """
    by_word = count_labels([true for true, _ in pairs], [predicted for _, predicted in pairs])
    others = {name: value for name, value in counts.items() if not name.startswith(_BY_LABEL)}
    merged = {**others, **by_word}
    return {name: value for name, value in merged.items() if name not in tagging_count_names([])}


def label_scores(counts: Counts) -> dict[str, dict[str, float]]:
    """Gives the `precision`, `recall`, `f1` and `support` of each label that either side uses."""
    names = [name for name in counts if name.startswith(("true:", "guessed:")) and counts[name]]
    labels = sorted({name.partition(":")[2] for name in names})
    return {label: scores_of_label(counts, label) for label in labels}


def scores_of_label(counts: Counts, label: str) -> dict[str, float]:
    """Gives those four for one label, or nothing if neither side uses it."""
    right = counts.get(f"right:{label}", 0)
    true = counts.get(f"true:{label}", 0)
    predicted = counts.get(f"guessed:{label}", 0)
    if not (true or predicted):
        return {}
    return {
        "precision": ratio(right, predicted),
        "recall": ratio(right, true),
        "f1": f1_score(right, true, predicted),
        "support": true,
    }


def tagging_scores(counts: Counts) -> dict[str, float]:
    """Gives `accuracy`, `macro_f1` and `kappa`. Kappa is undefined if only one label occurs."""
    if not counts.get("tagged"):
        return {}
    by_label = label_scores(counts)
    accuracy = ratio(counts.get("tagged_right", 0), counts["tagged"])
    f1_sum = sum(own["f1"] for own in by_label.values())
    scores = {"accuracy": accuracy, "macro_f1": ratio(f1_sum, len(by_label))}

    # This is the accuracy that the predicted labels would have if they were shuffled.
    agreeing_pairs = sum(
        own["support"] * counts.get(f"guessed:{label}", 0) for label, own in by_label.items()
    )
    chance = agreeing_pairs / counts["tagged"] ** 2
    if chance < 1:
        scores["kappa"] = (accuracy - chance) / (1 - chance)
    return scores
