"""Finds the items that "the live one" or "the Wembley one" stands for."""

from collections.abc import Sequence

from prosact.dialog.context import Thread
from prosact.dialog.knowledge.catalogue import TRUE
from prosact.dialog.knowledge.names import fold
from prosact.dialog.knowledge.store import Item

_MOST_SEARCHED = 200  # items whose every value is searched for a word


def described(thread: Thread, description: str) -> list[int]:
    """The nearest items that a description fits: versions of the item in focus, or those listed."""
    domain = thread.domain
    salience = thread.salience
    items = domain.knowledge.items
    versions = [] if salience.focus is None else domain.knowledge.versions_of(salience.focus)
    if salience.focus is not None:  # another artist's song of the same name comes last
        own = domain.identity(salience.focus)
        same = [row for row in versions if domain.identity(row) == own]
    else:
        same = []
    for rows in (same, versions, salience.listed, thread.rows().tolist()):
        if fitting := having(thread, rows, description.split()):
            return fitting
    if description in domain.wording.moves["original"]:
        others = [row for row in versions or salience.listed if row != salience.focus]
        return sorted(others, key=lambda row: len(items[row][domain.name_slot][0]))[:1]
    return []


def having(thread: Thread, rows: Sequence[int], words: Sequence[str]) -> list[int]:
    """Those of a few items that have all these words in their values, or the value they name."""
    if len(rows) > _MOST_SEARCHED or not words:
        return []
    domain = thread.domain
    with_value: set[int] = set()
    for slot in domain.constraints:
        if value := domain.known_value(slot, " ".join(words)):
            with_value.update(domain.knowledge.query({slot: value}).tolist())
    present = filter(domain.knowledge.has, rows)
    return [
        row
        for row in present
        if row in with_value or _words_of(domain.knowledge.items[row]) >= set(words)
    ]


def _words_of(item: Item) -> set[str]:
    """A slot that is true, such as `is_live`, lends its own words."""
    texts = [slot if value == TRUE else value for slot, values in item.items() for value in values]
    return {word for text in texts for word in fold(text).split()}
