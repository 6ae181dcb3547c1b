"""Takes a chosen item on to its action: offers it, asks for what it lacks, confirms, and acts."""

from collections.abc import Sequence
from typing import Any

from prosact.conversation.frames import DONT_CARE, Act
from prosact.dialog.context import Thread
from prosact.dialog.generation.responses import Response, identify, phrases
from prosact.dialog.knowledge.store import Item
from prosact.dialog.move import Move

_LONGEST_QUEUE = 100  # items that "play them" hands over


def choose(thread: Thread, move: Move, response: Response, rows: Sequence[int]) -> None:
    """Goes as far towards the action as the thread's state allows.

    Args:
        thread: The thread.
        move: The user's move, which settled on an item.
        response: The system's turn, which is added to.
        rows: That item, followed by any that are queued after it.
    """
    domain = thread.domain
    row = int(rows[0])
    is_new = row != thread.salience.focus
    is_confirmed = thread.has_just("CONFIRM") and move.does("affirm", "act") and not is_new
    is_confirmed = is_confirmed and not move.does("negate") and not _changes(thread, move)
    _take_item(thread, row)
    thread.wants_action |= any(mention.slot in domain.options for mention in move.values)
    for slot in move.asked:
        response.tell(domain, row, slot)

    options = _options(thread)
    missing = [slot for slot in domain.action.required if slot not in thread.values]
    words = {"item": identify(domain, row), "details": phrases(domain, options)}
    if is_new and (missing or not thread.wants_action):
        response.offer(domain, row, {}, "chosen")
    if not thread.wants_action:
        response.add(domain.words.offer)
        response.acts.append(Act("OFFER_INTENT", "intent", domain.action.name))
    elif missing:
        response.ask(domain, missing[0])
    elif domain.words.confirm and not is_confirmed:
        response.add(domain.words.confirm, **words)
        values = {slot: thread.state[slot] for slot in domain.action.required} | options
        response.acts += [Act("CONFIRM", slot, value) for slot, value in values.items()]
        response.named.append(row)
    else:
        response.add(domain.words.done, **words)
        _act(thread, response, rows, options)


def _changes(thread: Thread, move: Move) -> bool:
    """Whether the move gives a value other than the one that the system asked to confirm."""
    confirmed = {act.slot: act.value for act in thread.system_turns[-1]}
    return any(confirmed.get(mention.slot) != mention.value for mention in move.values)


def _take_item(thread: Thread, row: int) -> None:
    """Puts the item into the state, and takes out the constraints that it does not meet."""
    domain = thread.domain
    item = domain.knowledge.items[row]
    for slot, value in thread.constraints.items():
        if row not in domain.knowledge.query({slot: value}):
            del thread.values[slot]
    thread.accept({slot: values[0] for slot, values in item.items()})
    thread.set(domain.name_slot, item[domain.name_slot][0])
    thread.salience.focus_on(row)
    thread.is_done = False


def _options(thread: Thread) -> dict[str, str]:
    given = {slot: value for slot, value in thread.state.items() if value != DONT_CARE}
    values = thread.domain.defaults() | given
    return {slot: values[slot] for slot in thread.domain.options if slot in values}


def _act(thread: Thread, response: Response, rows: Sequence[int], options: dict[str, str]) -> None:
    for slot, value in options.items():
        thread.set(slot, value)
    item, *queue = (_as_json(thread.domain.knowledge.items[row]) for row in rows[:_LONGEST_QUEUE])
    response.action = {"intent": thread.intent, "item": item, "options": options}
    if queue:
        response.action["queue"] = queue
        response.say("queued", count=len(queue))
    response.acts.append(Act("NOTIFY_SUCCESS"))


def _as_json(item: Item) -> dict[str, Any]:
    return {slot: values[0] if len(values) == 1 else list(values) for slot, values in item.items()}
