"""Tells the user what a search has found, in as few words as will do."""

from collections.abc import Collection, Sequence

import numpy as np

from prosact.conversation.frames import Act
from prosact.dialog.context import Salience, Thread
from prosact.dialog.generation import optimiser
from prosact.dialog.generation.optimiser import MOST_NAMED, Summary
from prosact.dialog.generation.responses import Response
from prosact.dialog.knowledge.store import Frame
from prosact.dialog.move import Mention

FEW = 5  # items, which are listed and not summed up


class Presenter:
    """Adds items to a response, and notes in the thread what the user can then point at."""

    def __init__(self, thread: Thread, response: Response) -> None:
        self._thread = thread
        self._domain = thread.domain
        self._response = response

    def results(self, rows: np.ndarray, frame: Frame, with_count: bool = False) -> None:
        """Offers one item, lists a few, or sums many up and asks for a constraint."""
        self._thread.salience = Salience()
        summary = optimiser.most_telling(self._thread, rows) if len(rows) > FEW else None
        if len(rows) > 1 or with_count:
            self._response.count(self._domain, frame, len(rows), summary)
        if summary:
            self._ask_among(summary)
        elif len(rows) == 1:
            self.offer(int(rows[0]), frame if with_count else {})
        else:
            self.list(rows.tolist(), frame)

    def offer(self, row: int, known: Frame) -> None:
        """Offers one item. What is `known` is not said again."""
        self._response.offer(self._domain, row, known)
        self._thread.salience.focus_on(row)

    def list(self, rows: Sequence[int], known: Frame) -> None:
        """Names the first few items. "And 1 more" would take as long as its name."""
        named = rows if len(rows) == MOST_NAMED + 1 else rows[:MOST_NAMED]
        self._response.list_items(self._domain, named, known, len(rows) - len(named))
        salience = self._thread.salience
        salience.focus = None
        salience.groups = []
        salience.listed = [*rows[:FEW]]
        salience.named += named

    def values_of(self, slot: str, rows: np.ndarray) -> None:
        """Answers "which albums do you have?"."""
        summary = optimiser.summary_by(self._thread, slot, rows, FEW)
        self._thread.salience = Salience()
        self._response.count(self._domain, self._thread.constraints, len(rows), summary)
        if len(summary.groups) > 1:
            self._ask_among(summary)

    def nothing_found(self, newest: Collection[str]) -> None:
        """Says so, and what there is if a constraint is relaxed. `newest` were just given."""
        thread = self._thread
        response = self._response
        thread.relaxed = optimiser.relax(thread, newest)
        response.say("none", things=response.things(self._domain, thread.constraints))
        response.acts += [Act("RELAX", slot, value) for slot, value in thread.relaxed.items()]
        changed = thread.constraints | thread.relaxed
        frame = {slot: value for slot, value in changed.items() if value is not None}
        rows = thread.rows(frame)
        if not (frame and len(rows)):
            thread.excluded = []
            response.say("what_now")
            return
        broader = next(iter(thread.relaxed.values()))
        nouns = response.join([self._domain.words_for(slot).noun for slot in thread.relaxed])
        response.say("broadened" if broader else "relaxed", value=broader, nouns=nouns)
        self.results(rows, frame)

    def _ask_among(self, summary: Summary) -> None:
        groups = [Mention(summary.slot, value, value) for value in summary.groups]
        self._thread.salience.groups = groups
        self._response.ask(self._domain, summary.slot)
