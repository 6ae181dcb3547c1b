"""What the simulated user takes from held-out dialogs: their goals, and their phrasings."""

import random
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from prosact.conversation import Conversation, Unit
from prosact.conversation.frames import (
    DONT_CARE,
    RESULTS,
    STATE,
    acts_of,
    is_system_turn,
    services_of,
    slot_spans,
)
from prosact.dialog.domain import Domain
from prosact.dialog.generation.responses import phrases
from prosact.dialog.knowledge.catalogue import item_of
from prosact.dialog.knowledge.store import Item

# A turn's main act is the first of these that it has.
_MAIN_ACTS = (
    "REQUEST",
    "REQUEST_ALTS",
    "SELECT",
    "INFORM_INTENT",
    "AFFIRM_INTENT",
    "NEGATE",
    "AFFIRM",
    "INFORM",
)


@dataclass(frozen=True)
class Goal:
    """What the user of one dialog ended up with.

    Attributes:
        domain: The dialog's domain.
        item: The last item that the service returned.
        constraints: Its values in the slots that a search can name.
        options: The values that the user gave for the action, such as a device or a time.
    """

    domain: Domain
    item: Item
    constraints: dict[str, str]
    options: dict[str, str]


def goal_of(conversation: Conversation, domain: Domain) -> Goal | None:
    """The dialog's goal, or None if its service never returned an item."""
    extras = [unit.extra or {} for unit in conversation.units]
    results = [extra[RESULTS][0] for extra in extras if extra.get(RESULTS)]
    if not results:
        return None
    item = item_of(results[-1])
    search = domain.search
    open_slots = [
        slot for slot in (*search.required, *search.optional) if not domain.service.slots[slot]
    ]
    constraints = {slot: item[slot][0] for slot in open_slots if slot in item}
    state = [extra[STATE] for extra in extras if STATE in extra][-1]
    options = {
        slot: state[slot][0]
        for slot in domain.options
        if state.get(slot, [DONT_CARE])[0] != DONT_CARE
    }
    return Goal(domain, item, constraints, options) if constraints else None


class PhraseBook:
    """The users' turns of some dialogs, with gaps where their slots' values stood.

    Args:
        conversations: The dialogs.
        chance: The source of the choice among phrasings.
    """

    def __init__(self, conversations: Sequence[Conversation], chance: random.Random) -> None:
        self._chance = chance
        self._turns: dict[tuple, list[list[str | tuple[str]]]] = defaultdict(list)
        for conversation in conversations:
            service = services_of(conversation)[0].name
            for unit in conversation.units:
                if not is_system_turn(conversation, unit):
                    self._add(service, conversation, unit)

    def say(
        self, domain: Domain, act: str, values: Mapping[str, str], intent: str | None = None
    ) -> str:
        """A turn with this main act that gives these values, and asks for the intent, if any.

        If no user said it all at once, the values follow in turns or phrases of their own.
        """
        listed = domain.service.slots
        gives = frozenset(
            (slot, value if listed.get(slot) else None) for slot, value in values.items()
        )
        turns = self._turns.get((domain.service.name, act, intent, gives))
        if turns:
            pieces = self._chance.choice(turns)
            return " ".join(
                piece if isinstance(piece, str) else values[piece[0]] for piece in pieces
            )
        if act == "INFORM" and len(values) == 1:
            return phrases(domain, values).strip() + "."
        parts = [self.say(domain, "INFORM", {slot: value}) for slot, value in values.items()]
        if act == "NEGATE":
            parts.insert(0, "No.")
        elif intent == domain.action.name and domain.name_slot in values:
            parts[0] = f"{min(domain.words.verbs, key=len)} {values[domain.name_slot]}."
        elif act != "INFORM":
            parts.insert(0, self.say(domain, act, {}, intent) if values else _FALLBACKS[act])
        return " ".join(parts)

    def asked_slots(self, domain: Domain) -> list[str]:
        """The slots that some user asked about, one at a time."""
        return sorted(key[2] for key in self._turns if key[:2] == (domain.service.name, "REQUEST"))

    def ask(self, domain: Domain, slot: str) -> str:
        """A question about one slot."""
        turns = self._turns.get((domain.service.name, "REQUEST", slot, frozenset()))
        return " ".join(map(str, self._chance.choice(turns))) if turns else "What is it called?"

    def _add(self, service: str, conversation: Conversation, unit: Unit) -> None:
        acts = acts_of(unit)
        kinds = {act.act for act in acts}
        main_act = next((kind for kind in _MAIN_ACTS if kind in kinds), None)
        about = [act.slot for act in acts if act.act == "REQUEST"]
        about = about or [act.value for act in acts if act.act == "INFORM_INTENT"]
        if kinds & {"THANK_YOU", "GOODBYE"} or len(about) > 1 or kinds >= {"REQUEST", "AFFIRM"}:
            return
        pieces: list[str | tuple[str]] = [conversation.words[index].text for index in unit.words]
        spans = slot_spans(conversation, unit)
        for slot, start, stop in reversed(spans):
            pieces[start:stop] = [(slot,)]
        gaps = {span.slot for span in spans}
        gives = {
            (act.slot, None if act.slot in gaps else act.value)
            for act in acts
            if act.act == "INFORM"
        }
        self._turns[service, main_act, about[0] if about else None, frozenset(gives)].append(pieces)


_FALLBACKS = {
    "INFORM_INTENT": "What do you have?",
    "REQUEST_ALTS": "Anything else?",
    "SELECT": "That one.",
    "AFFIRM_INTENT": "Yes.",
    "AFFIRM": "Yes.",
}
