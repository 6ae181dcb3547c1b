"""Compares whole conversations, and works out which metrics apply to them."""

from collections.abc import Sequence

import numpy as np

from prosact.alignment.projection import project_starts, project_units, unit_numbers
from prosact.alignment.words import Alignment, align
from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.metrics.counts import Counts, total
from prosact.metrics.detection import count_detections, detection_scores
from prosact.metrics.links import count_links, link_scores
from prosact.metrics.pairing import have_same_words, labels_of_same_units, pair_by_id
from prosact.metrics.segmentation import Segmentation, count_segmentation, segmentation_scores
from prosact.metrics.slots import count_slots, slot_scores
from prosact.metrics.speech import count_speech, speech_scores
from prosact.metrics.tagging import count_labels, scores_of_label, tagging_scores
from prosact.metrics.topics import count_topics, count_topics_in_time, topic_scores
from prosact.metrics.turn_ends import count_turn_ends, turn_end_scores
from prosact.metrics.words import count_probabilities, count_word_errors, word_scores

# A recogniser does not get this share of the words wrong, but two different conversations do.
_UNRELATED_WER = 0.8
# In a few words, any error rate can happen by chance.
_FEWEST_WORDS_TO_TELL = 13

_FAMILIES = (
    tagging_scores,
    segmentation_scores,
    topic_scores,
    link_scores,
    detection_scores,
    turn_end_scores,
    speech_scores,
    slot_scores,
    word_scores,
)


def score(
    references: Sequence[Conversation], hypotheses: Sequence[Conversation]
) -> dict[str, float]:
    """Scores predictions against references, with every metric that applies to them.

    What applies follows from what both sides hold. Units give the segmentation metrics, labels on
    the same units give accuracy, and topics give Pk. If the words differ, as a recogniser's do,
    they are aligned first, and the word error rate is added.

    Args:
        references: The true conversations.
        hypotheses: The predicted conversations, in any order. They are paired with the references
            by id. A single pair with the same words may have different ids.

    Returns:
        Each metric by its name, such as `accuracy`, `der` or `pk`. Rates are fractions, not
        percentages. Counts are pooled over the conversations, except for Pk and WindowDiff, which
        are averaged over them.

    Raises:
        ProsactError: If the ids do not match, or if no metric applies.

    Example:
        >>> from prosact import Conversation, Unit, Word
        >>> words = (Word("ready"), Word("yes"))
        >>> reference = Conversation("call", words, (Unit((0,)), Unit((1,))))
        >>> hypothesis = Conversation("call", words, (Unit((0, 1)),))
        >>> score([reference], [hypothesis])["nist_su"]
        0.5
    """
    counts = count_all(references, hypotheses)
    _warn_if_unrelated(references, counts)
    _warn_if_resegmented(references, counts)
    scores = scores_from(total(counts))
    if not scores:
        raise ProsactError(
            "There is nothing to score: "
            "reference and hypothesis need units or topics on both sides."
        )
    return scores


def _warn_if_unrelated(references: Sequence[Conversation], counts: Sequence[Counts]) -> None:
    with counted_notices():
        for reference, own_counts in zip(references, counts, strict=True):
            num_words = len(reference.words)
            mostly_wrong = own_counts["word_errors"] > _UNRELATED_WER * num_words
            if mostly_wrong and num_words >= _FEWEST_WORDS_TO_TELL:
                notice_about(
                    reference.id,
                    "few words that match. Are reference and hypothesis the same conversation?",
                )


def _warn_if_resegmented(references: Sequence[Conversation], counts: Sequence[Counts]) -> None:
    with counted_notices():
        for reference, own_counts in zip(references, counts, strict=True):
            if own_counts.get("resegmented") and has_labels(reference):
                notice_about(
                    reference.id,
                    "other units in the hypothesis, so accuracy, macro F1 and kappa are left out. "
                    "`prosact agree` gives a kappa where boundaries differ.",
                )


def scores_from(counts: Counts) -> dict[str, float]:
    """Computes every metric for which there are counts."""
    scores: dict[str, float] = {}
    for family_scores in _FAMILIES:
        scores |= family_scores(counts)
    return scores


def metric_of(counts: Counts, metric: str, default: float = np.nan) -> float:
    """Computes one metric, or gives the default where it does not apply.

    Args:
        counts: The total counts of some conversations.
        metric: A key of `metrics.json`, or one label's score, as in `recall:question`.
        default: The value of a metric that these counts do not give.
    """
    name, _, label = metric.partition(":")
    scores = scores_of_label(counts, label) if label else scores_from(counts)
    return scores.get(name, default)


def count_all(
    references: Sequence[Conversation], hypotheses: Sequence[Conversation]
) -> list[Counts]:
    """Returns the counts for each reference.

    If any hypothesis has units, labels or topics, all are scored on them. So a system cannot gain
    by leaving the hard conversations unannotated.
    """
    hypotheses = pair_by_id(references, hypotheses)
    units = any(hypothesis.units for hypothesis in hypotheses)
    labels = any(has_labels(hypothesis) for hypothesis in hypotheses)
    topics = any(hypothesis.topics for hypothesis in hypotheses)
    label_set = {unit.label for reference in references for unit in reference.units if unit.label}

    all_counts: list[Counts] = []
    for reference, hypothesis in zip(references, hypotheses, strict=True):
        counts = count(reference, hypothesis, units=units, labels=labels, topics=topics)
        if len(label_set) == 2 and counts.get("tagged"):
            counts = {**counts, **count_detections(reference, hypothesis, target=min(label_set))}
        all_counts.append(counts)

    if any(counts.get("resegmented") for counts in all_counts):
        # Accuracy over only the conversations whose units were all found would flatter.
        return [_without(counts, "tagged") for counts in all_counts]
    return all_counts


def _without(counts: Counts, unwanted: str) -> Counts:
    return {name: value for name, value in counts.items() if name != unwanted}


def has_labels(conversation: Conversation) -> bool:
    """Whether any unit has a label."""
    return any(unit.label is not None for unit in conversation.units)


def count(
    reference: Conversation, hypothesis: Conversation, *, units: bool, labels: bool, topics: bool
) -> Counts:
    """Returns the counts of one conversation.

    Args:
        reference: The true conversation.
        hypothesis: The prediction for it.
        units: Whether to score the units, if the reference has any.
        labels: Whether to score the labels of those units too.
        topics: Whether to score the topics, if the reference has any.
    """
    timeline = Timeline.of(reference.words)
    parts: list[Counts] = [
        {"reference_words": len(reference.words), "word_errors": 0},
        count_links(reference, hypothesis),
        count_probabilities(hypothesis),
        count_speech(reference, hypothesis),
    ]
    if have_same_words(reference, hypothesis):
        alignment = None
        parts.append(count_turn_ends(timeline, hypothesis))
        parts.append(count_slots(reference, hypothesis))
    else:
        alignment = align(reference, hypothesis, timeline)
        parts.append(count_word_errors(reference, hypothesis, timeline, alignment))

    if units and reference.units:
        parts.append(_count_units(reference, hypothesis, timeline, alignment, labels))
        if labels:
            parts.append(_count_tags(reference, hypothesis, same_words=alignment is None))
    if topics and reference.topics:
        parts.append(_count_topics(reference, hypothesis, timeline, alignment))
    return total(parts)


def _count_tags(reference: Conversation, hypothesis: Conversation, same_words: bool) -> Counts:
    predicted_labels = labels_of_same_units(reference, hypothesis, same_words)
    if predicted_labels is None:
        return {"resegmented": 1}
    return count_labels([unit.label for unit in reference.units], predicted_labels)


def _count_units(
    reference: Conversation,
    hypothesis: Conversation,
    timeline: Timeline,
    alignment: Alignment | None,
    labels: bool,
) -> Counts:
    true_numbers = unit_numbers(reference)
    predicted_numbers = unit_numbers(hypothesis)
    invented_units = set()
    if alignment:
        projected = project_units(alignment, true_numbers, predicted_numbers)
        # A unit of inserted words has no place among the reference's words, but its end is false.
        invented_units = set(predicted_numbers) - set(projected) - {-1}
        predicted_numbers = projected
    true = Segmentation.of(true_numbers, reference.units)
    predicted = Segmentation.of(predicted_numbers, hypothesis.units)
    counts = count_segmentation(true, predicted, timeline, labels)
    return total([counts, {"false_alarms": len(invented_units)}])


def _count_topics(
    reference: Conversation,
    hypothesis: Conversation,
    timeline: Timeline,
    alignment: Alignment | None,
) -> Counts:
    true_starts = _topic_starts(reference, timeline)
    if alignment:
        own_starts = _topic_starts(hypothesis, alignment.hypothesis_timeline)
        # The first topic starts at no boundary, even if the recogniser missed the first words.
        predicted_starts = project_starts(alignment, own_starts[own_starts > 0], timeline)
    else:
        predicted_starts = _topic_starts(hypothesis, timeline)
    by_words = count_topics(true_starts, predicted_starts, len(reference.words))
    if not timeline.timed:
        return by_words
    times = timeline.anchor[timeline.order]
    end = np.nanmax(np.append(times, timeline.end))
    by_time = count_topics_in_time(times[true_starts], times[predicted_starts], times[0], end)
    return {**by_words, **by_time}


def _topic_starts(conversation: Conversation, timeline: Timeline) -> np.ndarray:
    """The place of each topic's first word, in the timeline's order."""
    return timeline.rank[[topic.first_word for topic in conversation.topics]]
