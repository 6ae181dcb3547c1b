"""Puts the system's turn into words."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any

from prosact.conversation.frames import DONT_CARE, Act
from prosact.dialog.domain import Domain
from prosact.dialog.generation.optimiser import Summary
from prosact.dialog.knowledge.catalogue import FALSE, TRUE
from prosact.dialog.knowledge.store import Frame
from prosact.dialog.wording import Wording, fill

_MOST_VERSIONS = 25


class Response:
    """A turn of the system, as it is built up.

    Attributes:
        acts: What it does, in the terms of Schema-Guided Dialogue.
        action: What the system has carried out, if anything.
        named: The rows of the items that it names, in order.
    """

    def __init__(self, wording: Wording) -> None:
        self._sentences: list[str] = []
        self._templates = wording.responses
        self.acts: list[Act] = []
        self.action: dict[str, Any] | None = None
        self.named: list[int] = []

    @property
    def text(self) -> str:
        """What the system says."""
        return " ".join(self._sentences)

    @property
    def question(self) -> str:
        """Its last sentence."""
        return self._sentences[-1]

    def repeat(self, earlier: "Response") -> None:
        """Adds an earlier turn."""
        self._sentences += earlier._sentences
        self.acts += earlier.acts
        self.named += earlier.named

    def say(self, key: str, **values: object) -> None:
        """Adds one of the wording's responses."""
        self.add(self._templates[key], **values)

    def add(self, template: str, **values: object) -> None:
        """Adds a sentence."""
        self._sentences.append(fill(template, **values))

    def join(self, parts: Sequence[str], conjunction: str = "and") -> str:
        """The parts as "a, b and c"."""
        *others, last = parts or [""]
        return f"{', '.join(others)} {self._templates[conjunction]} {last}" if others else last

    def things(self, domain: Domain, frame: Frame, count: int = 0) -> str:
        """The items that meet a frame, as in "songs by Queen"."""
        noun = domain.words.one if count == 1 else domain.words.many
        before = [value for slot, value in frame.items() if domain.words_for(slot).is_adjective]
        after = {slot: frame[slot] for slot in frame if not domain.words_for(slot).is_adjective}
        return " ".join([*before, noun]) + phrases(domain, after)

    def ask(self, domain: Domain, slot: str) -> None:
        """Asks for a slot's value."""
        words = domain.words_for(slot)
        self.add(words.ask, noun=words.noun)
        self.acts.append(Act("REQUEST", slot))

    def count(self, domain: Domain, frame: Frame, count: int, summary: Summary | None) -> None:
        """Says how many items there are, and how they divide."""
        self.acts.append(Act("INFORM_COUNT", "count", str(count)))
        things = self.things(domain, frame, count)
        if summary is None:
            self.say("found", count=f"{count:,}", things=things)
            return
        is_adjective = domain.words_for(summary.slot).is_adjective
        groups = [
            f"{size:,} {value}"
            if is_adjective
            else f"{size:,}{phrases(domain, {summary.slot: value})}"
            for value, size in summary.groups.items()
        ]
        groups += [self._templates["others"]] * summary.has_more
        self.say("summary", count=f"{count:,}", things=things, groups=self.join(groups))

    def offer(self, domain: Domain, row: int, known: Frame, key: str = "offer") -> None:
        """Offers an item. What is `known` is not said again."""
        item = domain.knowledge.items[row]
        self.say(key, item=identify(domain, row, known))
        slots = (domain.name_slot, *domain.describing)
        self.acts += [Act("OFFER", slot, item[slot][0]) for slot in slots if slot in item]
        self.named.append(row)

    def list_items(self, domain: Domain, rows: Sequence[int], known: Frame, num_more: int) -> None:
        """Names several items, each with enough to tell it from the others."""
        is_shared = len({domain.identity(row) for row in rows}) == 1 and len(known) > 0
        slots = [slot for slot in domain.describing if slot not in known and not is_shared]
        names = [_describe(domain, row, _telling_apart(domain, rows, slots)) for row in rows]
        if num_more:
            self.say("listing_part", items=", ".join(names), count=f"{num_more:,}")
        else:
            self.say("listing", items=self.join(names, "or"))
        self.say("which_one")
        self.acts.append(Act("LIST"))
        self.named += rows

    def tell(self, domain: Domain, row: int, slot: str) -> None:
        """Gives the value of an item's slot."""
        words = domain.words_for(slot)
        values = domain.knowledge.items[row].get(slot)
        if not values:
            self.say("unknown_value", noun=words.noun)
        elif values[0] in (TRUE, FALSE):
            self.say(values[0].lower(), noun=words.noun)
        elif slot == domain.name_slot:
            self.add(words.tell, noun=words.noun, value=identify(domain, row))
        else:
            self.add(words.tell, noun=words.noun, value=self.join(values))
        self.acts.append(Act("INFORM", slot, values[0] if values else None))


def phrases(domain: Domain, frame: Mapping[str, str]) -> str:
    """The values as they follow a noun, each after a space: " by Queen on the TV"."""
    parts = []
    for slot, value in frame.items():
        words = domain.words_for(slot)
        if value == TRUE:
            parts.append(fill(words.phrase.replace(" $value", ""), noun=words.noun))
        elif value != DONT_CARE:
            parts.append(
                fill(
                    words.negated if value == FALSE else words.phrase, noun=words.noun, value=value
                )
            )
    return "".join(f" {part}" for part in parts)


def identify(domain: Domain, row: int, known: Collection[str] = ()) -> str:
    """An item's name, with enough to tell it from its namesakes. `known` slots are not said."""
    slots = [slot for slot in domain.describing if slot not in known]
    versions = domain.knowledge.versions_of(row)[:_MOST_VERSIONS]
    namesakes = [other for other in versions if domain.identity(other) == domain.identity(row)]
    return _describe(domain, row, _telling_apart(domain, namesakes, slots))


def _telling_apart(domain: Domain, rows: Sequence[int], slots: list[str]) -> list[str]:
    """These slots, and as many more as it takes for the items to sound different."""
    for slot in domain.constraints[1:]:
        num_distinct = len({_describe(domain, row, slots) for row in rows})
        if len({_describe(domain, row, [*slots, slot]) for row in rows}) > num_distinct:
            slots = [*slots, slot]
    return slots


def _describe(domain: Domain, row: int, slots: Iterable[str]) -> str:
    """An item's name, with its values in some slots."""
    item = domain.knowledge.items[row]
    frame = {slot: item[slot][0] for slot in slots if slot in item}
    return item[domain.name_slot][0] + phrases(domain, frame)
