"""Decides what the system does about a move in one thread."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from prosact.conversation.frames import Act
from prosact.dialog.context import Salience, Thread
from prosact.dialog.generation.responses import Response, phrases
from prosact.dialog.interpretation.utterance import overlap
from prosact.dialog.knowledge.names import name_key
from prosact.dialog.move import Mention, Move
from prosact.dialog.policy import acting, references
from prosact.dialog.policy.presenting import FEW, Presenter

_MOST_VERSIONS = 25  # items of one name that are compared with one another


class Policy:
    """Answers one move.

    Args:
        thread: The move's thread, which is changed.
        move: The move.
        response: The system's turn, which is added to.
    """

    def __init__(self, thread: Thread, move: Move, response: Response) -> None:
        self._thread = thread
        self._domain = thread.domain
        self._move = move
        self._response = response
        self._presenter = Presenter(thread, response)

    def respond(self) -> None:
        """Updates the thread, and says or does what comes next."""
        thread = self._thread
        self._forget_removed_items()
        self._resolve_sameness()
        pointed_at = self._resolve_reference()
        if pointed_at is None or self._refuses_option():
            return
        move = self._move
        state_before = thread.state
        was_done = thread.is_done
        thread.note_move(move)
        agrees = move.does("affirm") and thread.has_just("CONFIRM", "OFFER_INTENT")
        if pointed_at:
            self._take_up(pointed_at)
        elif move.constraints or move.excluded or (was_done and not thread.is_done):
            self._search(was_done)
        elif move.asked and move.asked[0] in self._domain.options:
            self._response.ask(self._domain, move.asked[0])
        elif move.asked and not agrees:
            self._answer(thread.rows(), is_new_search=False)
        elif move.does("alternatives", "list"):
            self._offer_others()
        elif move.does("negate") and not move.values:
            self._take_refusal()
        else:
            self._go_on(has_changed=thread.state != state_before)

    def _forget_removed_items(self) -> None:
        salience = self._thread.salience
        if not all(map(self._domain.knowledge.has, salience.listed + salience.visited)):
            self._thread.salience = Salience()
            self._thread.offered = {}

    def _resolve_sameness(self) -> None:
        """Puts the values of the item in focus in place of "by them" and "this album"."""
        thread = self._thread
        move = self._move
        if not move.same or thread.salience.focus is None:
            return
        item = self._domain.knowledge.items[thread.salience.focus]
        same = [Mention(slot, item[slot][0], item[slot][0]) for slot in move.same if slot in item]
        self._move = replace(move, values=[*move.values, *same])
        if not move.asked:
            thread.drop_name()

    def _resolve_reference(self) -> list[int] | None:
        """The items that the move points at. If it points in vain, says so, and returns None."""
        thread = self._thread
        salience = thread.salience
        move = self._move
        span = move.description.span if move.description else range(0)
        others = replace(
            move, values=[item for item in move.values if not overlap(item.span, span)]
        )
        if others.constraints:
            return []
        if move.ordinal is not None:
            return self._resolve_ordinal(move.ordinal)
        if move.does("previous") and salience.focus in salience.visited[1:]:
            return [salience.visited[salience.visited.index(salience.focus) - 1]]
        if move.description:
            rows = references.described(thread, move.description.value)
            if rows:
                self._move = others
            elif others.values == move.values:
                self._response.say("no_such_version", description=move.description.said)
                return None
            return rows
        if thread.has_just("LIST") and not move.has_content:
            return references.having(thread, salience.listed, move.leftover)
        return []

    def _resolve_ordinal(self, ordinal: int) -> list[int] | None:
        salience = self._thread.salience
        named = [row for row in salience.listed if row in salience.named]
        num_choices = len(salience.groups or salience.listed)
        if not num_choices:
            self._response.say("which", one=self._domain.words.one)
            return None
        if ordinal >= num_choices:
            self._response.say("no_such_choice", count=num_choices)
            return None
        if salience.groups:
            values = [*self._move.values, salience.groups[ordinal]]
            self._move = replace(self._move, values=values, ordinal=None)
            return []
        return [(named if ordinal < 0 and named else salience.listed)[ordinal]]

    def _refuses_option(self) -> bool:
        """Refuses a device, or another listed option, that the service does not have."""
        domain = self._domain
        response = self._response
        for mention in self._move.values:
            if mention.slot in domain.options and not mention.is_known:
                others = [other for other in self._move.values if other is not mention]
                self._thread.note_move(replace(self._move, values=others))
                response.say(
                    "impossible", phrase=phrases(domain, {mention.slot: mention.value}).strip()
                )
                response.say("choices", values=response.join(domain.service.slots[mention.slot]))
                response.ask(domain, mention.slot)
                return True
        return False

    def _take_up(self, rows: list[int]) -> None:
        move = self._move
        if len(rows) > 1:
            self._presenter.list(rows, {})
        elif move.asked and not move.does("act"):
            self._thread.salience.focus_on(rows[0])
            self._tell(rows[0])
        else:
            self._choose(rows)

    def _search(self, was_done: bool) -> None:
        thread = self._thread
        move = self._move
        thread.is_done = False
        self._drop_stale_constraints(was_done)
        rows = thread.rows()
        if not len(rows):
            self._presenter.nothing_found(move.constraints)
            return
        if thread.is_named:  # "the live version of Low Tide"
            words = move.description.value.split() if move.description else move.leftover
            rows = np.array(references.having(thread, rows.tolist(), words) or rows)
            rows = self._exact_name_first(rows)
        has_focus = thread.salience.focus is not None and thread.salience.focus in rows
        if move.asked:
            self._answer(rows, is_new_search=True)
        elif move.does("alternatives") and has_focus and not move.points:
            self._offer_others()
        elif has_focus and len(rows) == 1 and move.does("affirm") and not move.does("search"):
            self._choose(rows.tolist())
        else:
            self._present(rows)

    def _drop_stale_constraints(self, was_done: bool) -> None:
        """Forgets without a word what the user has plainly moved on from."""
        thread = self._thread
        move = self._move
        is_named = self._domain.name_slot in move.constraints
        has_moved_on = move.does("alternatives", "search") or (
            thread.is_accepted and not len(thread.rows())
        )
        if has_moved_on and not is_named:
            thread.drop_name()
        is_new_request = (was_done or move.does("act", "search")) and not move.does(
            "revise", "negate"
        )
        stale = [slot for slot in thread.constraints if slot not in move.constraints]
        stale.sort(key=lambda slot: slot != self._domain.name_slot)
        for slot in stale if is_named or is_new_request else ():
            if (is_named or not self._domain.words_for(slot).lasts) and not len(thread.rows()):
                del thread.values[slot]

    def _present(self, rows: np.ndarray) -> None:
        """Acts on the results if the user has said enough for that, and otherwise presents them."""
        thread = self._thread
        move = self._move
        takes_any = move.does("any", "all") and not (move.does("search") or move.leftover)
        if move.ordinal is not None and move.ordinal < len(rows):
            self._choose([int(rows[move.ordinal])])
        elif thread.wants_action and (
            self._is_one_item(rows) or (takes_any and not self._domain.words.confirm)
        ):
            thread.salience = Salience(listed=rows[:FEW].tolist())
            self._choose(rows.tolist() if move.does("all") else [int(rows[0])])
        elif takes_any and not move.constraints:
            self._presenter.offer(int(rows[0]), {})
        else:
            self._presenter.results(rows, thread.constraints, move.does("count"))

    def _offer_others(self) -> None:
        thread = self._thread
        salience = thread.salience
        move = self._move
        passed = salience.named if salience.focus is None else salience.visited
        if move.does("other_version") and salience.focus is not None:
            versions = self._domain.knowledge.versions_of(salience.focus)
            others = [row for row in versions if row != salience.focus]
            others = others or [row for row in salience.listed if row != salience.focus]
            if others:
                self._choose(others[:1])
                return
        if salience.focus is not None and not move.does("negate"):
            versions = self._domain.knowledge.versions_of(salience.focus)
            identity = self._domain.identity
            passed = passed + [row for row in versions if identity(row) == identity(salience.focus)]
        if salience.focus is not None or len(thread.rows()) <= len(passed):
            thread.drop_name()
        rows = thread.rows()
        unseen = rows[~np.isin(rows, passed)].tolist()
        if move.does("list") and len(rows) > 1:
            self._presenter.list(unseen if len(unseen) > 1 else rows.tolist(), thread.constraints)
        elif not unseen:
            self._response.say(
                "no_more", things=self._response.things(self._domain, thread.constraints)
            )
        elif (
            thread.is_done
            and not self._domain.words.confirm
            and not move.does("search", "question")
        ):
            self._choose(unseen[:1])
        elif salience.focus is None and len(unseen) > 1:
            self._presenter.list(unseen, thread.constraints)
        else:
            thread.is_done = False
            self._presenter.offer(unseen[0], thread.constraints)

    def _answer(self, rows: np.ndarray, is_new_search: bool) -> None:
        """Answers a question about the item in focus, or else about all that were found."""
        thread = self._thread
        move = self._move
        slot = move.asked[0]
        is_of_all = move.does("search") and not move.does("pointing")
        if is_of_all and not is_new_search:
            thread.start_afresh()
            rows = thread.rows()
        focus = None if is_new_search or is_of_all else thread.salience.focus
        if focus is None and self._is_one_item(rows):
            focus = int(rows[0])
            thread.salience.focus_on(focus)
        if focus is not None:
            self._tell(focus)
        elif (
            slot in self._domain.constraints[1:]
            and not self._domain.is_true_or_false(slot)
            and len(rows)
            and (is_new_search or not move.does("pointing"))
        ):
            self._presenter.values_of(slot, rows)
        elif is_new_search:
            self._presenter.results(rows, thread.constraints)
        else:
            self._response.say("which", one=self._domain.words.one)

    def _tell(self, row: int) -> None:
        """Answers, and then asks again what the question has interrupted."""
        thread = self._thread
        if thread.expected and thread.is_named and thread.wants_action:
            self._choose([row])
            return
        for slot in self._move.asked:
            self._response.tell(self._domain, row, slot)

    def _take_refusal(self) -> None:
        thread = self._thread
        if thread.has_just("CONFIRM", "NOTIFY_SUCCESS") and not self._move.does("thank", "act"):
            self._response.say("what_to_change")
            self._response.acts += [Act("REQUEST", slot) for slot in thread.expected[::-1]]
        elif (
            thread.has_just("OFFER", "LIST")
            and not thread.has_just("OFFER_INTENT")
            and not self._move.does("thank")
        ):
            self._offer_others()
        else:
            thread.wants_action = False
            self._response.say("dropped")
            self._ask_for_more()

    def _go_on(self, has_changed: bool) -> None:
        """The move gives no new constraint: it accepts, fills an option, or asks to go ahead."""
        thread = self._thread
        move = self._move
        asks_again = move.does("act", "again") and not move.does("thank")
        if (
            move.does("search")
            and not move.does("pointing", "act")
            and (thread.is_named or move.does("topic"))
        ):
            thread.start_afresh()
        elif thread.is_done and not (has_changed or asks_again):
            self._ask_for_more()
            return
        takes_all = move.does("all") and thread.wants_action and not self._domain.words.confirm
        if takes_all and thread.is_accepted:
            thread.drop_name()
        rows = thread.rows()
        focus = thread.salience.focus
        if not len(rows):
            self._presenter.nothing_found(())
        elif takes_all:
            self._choose(rows.tolist())
        elif (
            focus is not None
            and not move.does("search")
            and (focus in rows or move.does("pointing"))
        ):
            self._choose([focus])
        elif (
            move.does("affirm", "pointing")
            and thread.has_just("LIST", "INFORM_COUNT")
            and not move.does("search", "any")
        ):
            self._presenter.offer((thread.salience.listed or rows.tolist())[0], thread.constraints)
        else:
            self._present(rows)

    def _choose(self, rows: Sequence[int]) -> None:
        acting.choose(self._thread, self._move, self._response, rows)

    def _ask_for_more(self) -> None:
        self._response.say("more")
        self._response.acts.append(Act("REQ_MORE"))

    def _exact_name_first(self, rows: np.ndarray) -> np.ndarray:
        name_slot = self._domain.name_slot
        wanted = name_key(self._thread.constraints[name_slot])
        items = self._domain.knowledge.items
        return np.array(sorted(rows, key=lambda row: name_key(items[row][name_slot][0]) != wanted))

    def _is_one_item(self, rows: np.ndarray) -> bool:
        """Whether there is one item, or only versions of one, such as a song and its live take."""
        if not self._thread.is_named or len(rows) > _MOST_VERSIONS:
            return len(rows) == 1
        return len({self._domain.identity(row) for row in rows}) == 1
