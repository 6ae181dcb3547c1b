"""The content optimiser: what to say when a query finds too many items, or none."""

from collections.abc import Collection
from dataclasses import dataclass

import numpy as np

from prosact.dialog.context import Thread

MOST_NAMED = 3  # items or groups in one response, since the user is driving


@dataclass(frozen=True)
class Summary:
    """Many items, divided by one slot.

    Attributes:
        slot: The slot.
        groups: The size of each of the largest groups, by its value.
        has_more: Whether there are more groups.
    """

    slot: str
    groups: dict[str, int]
    has_more: bool


def summary_by(thread: Thread, slot: str, rows: np.ndarray, most: int = MOST_NAMED) -> Summary:
    """Sums the items up by the broadest classes of a slot that tell them apart."""
    groups, num_groups = thread.domain.knowledge.groups(slot, rows, most)
    return Summary(slot, groups, num_groups > len(groups))


def most_telling(thread: Thread, rows: np.ndarray) -> Summary | None:
    """The summary whose groups say the most about which item is meant, if any says something.

    A slot that the search requires goes first, and then one that the ontology has classes for.
    One that the user has left open is not asked again.
    """
    domain = thread.domain
    left_open = thread.values.keys() - thread.constraints.keys()
    still_needed = set(domain.search.required) - thread.values.keys()
    slots = [slot for slot in domain.constraints[1:] if slot not in left_open]
    summaries = [
        summary_by(thread, slot, rows) for slot in slots if not domain.is_true_or_false(slot)
    ]
    return max(
        (summary for summary in summaries if _information(summary, len(rows)) > 0),
        key=lambda summary: (
            summary.slot in still_needed,
            domain.knowledge.has_classes(summary.slot),
            _information(summary, len(rows)),
        ),
        default=None,
    )


def _information(summary: Summary, num_items: int) -> float:
    """The entropy of the named groups and the rest. Groups of one item are no summary."""
    sizes = list(summary.groups.values())
    if max(sizes, default=0) < 2 or max(sizes) == num_items:
        return 0
    shares = np.array([*sizes, max(num_items - sum(sizes), 0)]) / num_items
    shares = shares[shares > 0]
    return float(-(shares * np.log(shares)).sum())


def relax(thread: Thread, newest: Collection[str]) -> dict[str, str | None]:
    """The least that must be given up for the thread's constraints to find an item.

    A value is broadened to its class if that helps. Otherwise one constraint is dropped, and more
    only if no one is enough. Those that the user has just given go last, as do the item's name and
    the values that last, such as the city.

    Args:
        thread: The thread, whose constraints find nothing.
        newest: The slots that the user has just given.

    Returns:
        Each slot that is given up, with its broader value, or with None if it is dropped.
    """
    domain = thread.domain
    frame = thread.constraints

    def reluctance(slot: str) -> tuple[bool, ...]:
        finds_any = len(thread.rows({slot: frame[slot]})) > 0
        return finds_any, slot in newest, slot == domain.name_slot or domain.words_for(slot).lasts

    order = sorted(frame, key=reluctance)
    for slot in order:
        for broader in domain.knowledge.classes_above(slot, frame[slot]):
            is_top = len(thread.rows({slot: broader})) == len(thread.rows({}))
            if len(thread.rows(frame | {slot: broader})) and not is_top:
                return {slot: broader}
    several = [order[:count] for count in range(2, len(order) + 1)]
    for dropped in (*([slot] for slot in order), *several):
        if len(thread.rows({slot: frame[slot] for slot in frame if slot not in dropped})):
            return dict.fromkeys(dropped)
    return dict.fromkeys(frame)
