"""How far several annotators agree on the labels and the boundaries of units.

No annotator is the reference. Krippendorff's alpha, for nominal values, covers all of them at once
and allows for items that some have left out. Cohen's kappa covers each pair.
"""

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from itertools import combinations

from prosact.conversation import Conversation
from prosact.metrics.codings import Coding, Codings, Value, codings_of
from prosact.metrics.counts import f1_score
from prosact.metrics.tagging import count_labels, tagging_scores


@dataclass(frozen=True)
class PairAgreement:
    """The agreement of two annotators. A figure is None where it is undefined.

    Attributes:
        annotators: Their names.
        segments: The number of segments that both have labelled.
        same_label: The share of those that have the same label.
        kappa: Cohen's kappa of those labels.
        boundary_kappa: Cohen's kappa of whether a unit ends, over the gaps between words.
        boundary_f1: The share of the two annotators' boundaries that the other has too.
    """

    annotators: tuple[str, str]
    segments: int
    same_label: float | None
    kappa: float | None
    boundary_kappa: float | None
    boundary_f1: float | None


@dataclass(frozen=True)
class Confusion:
    """Two labels, and how many times a pair of annotators gave them to one segment."""

    labels: tuple[str, str]
    count: int


@dataclass(frozen=True)
class Agreement:
    """The agreement of all annotators. `Codings` says what each kind of item is.

    An alpha is None if it has no items, or if they all have one value.

    Attributes:
        alpha: Krippendorff's alpha of the labels of segments.
        word_alpha: That of the labels of words.
        shared_unit_alpha: That of the labels of units which annotators have cut alike.
        boundary_alpha: That of whether a unit ends, over the gaps between a speaker's words.
        within_turn_alpha: The same, over the gaps inside a turn.
        items: For each of those, the number of items that at least two annotators have judged.
        pairs: The agreement of each pair of annotators.
        confusions: The labels that are confused, the most frequent first.
    """

    alpha: float | None
    word_alpha: float | None
    shared_unit_alpha: float | None
    boundary_alpha: float | None
    within_turn_alpha: float | None
    items: dict[str, int]
    pairs: list[PairAgreement]
    confusions: list[Confusion]


def agreement(
    annotators: Sequence[str], conversations: Sequence[Sequence[Conversation | None]]
) -> Agreement:
    """Measures the agreement between annotators.

    Args:
        annotators: Their names.
        conversations: For each conversation, each annotator's version, or None if they have none.
    """
    codings = codings_of(conversations)
    by_figure = {
        "alpha": codings.segments,
        "word_alpha": codings.words,
        "shared_unit_alpha": codings.units,
        "boundary_alpha": codings.gaps,
        "within_turn_alpha": codings.gaps_within_turns,
    }
    alphas = {figure: krippendorff_alpha(items) for figure, items in by_figure.items()}
    sizes = {figure: _num_pairable(items) for figure, items in by_figure.items()}

    pairs = []
    confusions: Counter[tuple[str, str]] = Counter()
    for first, second in combinations(range(len(annotators)), 2):
        # The two are set side by side afresh, so that a third one's boundaries play no part.
        own = codings_of([(versions[first], versions[second]) for versions in conversations])
        pairs.append(_pair_agreement((annotators[first], annotators[second]), own))
        confusions.update(_confused_labels(own.segments))
    most_confused = [Confusion(labels, count) for labels, count in confusions.most_common()]
    return Agreement(**alphas, items=sizes, pairs=pairs, confusions=most_confused)


def krippendorff_alpha(items: Mapping[Coding, int]) -> float | None:
    """One less the observed disagreement over that which chance would give.

    Args:
        items: The number of items that have each coding. One with a single value plays no part.

    Example:
        >>> krippendorff_alpha({("a", "a", None): 2, ("b", "b", "b"): 1})
        1.0
    """
    observed = 0.0
    uses: Counter[Value] = Counter()
    for coding, num_items in items.items():
        values = _given(coding)
        if len(values) < 2:
            continue
        observed += num_items * _disagreement(Counter(values))
        for value in values:
            uses[value] += num_items
    if len(uses) < 2:
        return None
    return 1 - observed / _disagreement(uses)


def _disagreement(uses: Counter[Value]) -> float:
    """The ordered pairs of unequal values, where each value's pairs together weigh one."""
    size = uses.total()
    return (size**2 - sum(count**2 for count in uses.values())) / (size - 1)


def _given(coding: Coding) -> list[Value]:
    return [value for value in coding if value is not None]


def _num_pairable(items: Mapping[Coding, int]) -> int:
    return sum(count for coding, count in items.items() if len(_given(coding)) >= 2)


def _pair_agreement(names: tuple[str, str], codings: Codings) -> PairAgreement:
    labels = _tagging_scores(codings.segments)
    gaps = codings.gaps
    shared = gaps[True, True]
    first_alone = gaps[True, False]
    second_alone = gaps[False, True]
    boundary_f1 = None
    if shared or first_alone or second_alone:
        boundary_f1 = f1_score(shared, shared + first_alone, shared + second_alone)
    return PairAgreement(
        names,
        segments=_num_pairable(codings.segments),
        same_label=labels.get("accuracy"),
        kappa=labels.get("kappa"),
        boundary_kappa=_tagging_scores(gaps).get("kappa"),
        boundary_f1=boundary_f1,
    )


def _tagging_scores(items: Counter[Coding]) -> dict[str, float]:
    pairs = _judged_by_both(items)
    firsts = [first for first, _ in pairs]
    seconds = [second for _, second in pairs]
    return tagging_scores(count_labels(firsts, seconds))


def _judged_by_both(items: Counter[Coding]) -> list[tuple[str, str]]:
    codings = (coding for coding in items.elements() if None not in coding)
    return [(str(first), str(second)) for first, second in codings]


def _confused_labels(segments: Counter[Coding]) -> Iterator[tuple[str, str]]:
    for first, second in _judged_by_both(segments):
        if first != second:
            yield min(first, second), max(first, second)
