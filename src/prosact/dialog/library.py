"""Sorts items into domains, and keeps them up to date while a dialog runs."""

import logging
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from prosact.conversation.frames import Service
from prosact.dialog.domain import Domain, service_from_wording
from prosact.dialog.knowledge.catalogue import (
    KIND,
    NAME,
    Catalogue,
    item_of,
    read_table,
    spaced,
    with_plain_truths,
)
from prosact.dialog.knowledge.names import fold
from prosact.dialog.knowledge.store import Item
from prosact.dialog.wording import DomainWording, Wording
from prosact.errors import FileError, ProsactError

log = logging.getLogger(__name__)

_TABLE_SUFFIXES = {".csv", ".tsv", ".tab", ".txt"}
_NAME_COLUMNS = ("title", NAME, "label")
_AFFIXES = re.compile("^has_|_name$")  # of hasGenre and artist_name

Place = tuple[Domain, int]  # an item's domain and row


class Library:
    """The domains of a dialog system, with their items.

    Args:
        services: The services that the model was trained on.
        wording: The wording, which may describe more domains.

    Attributes:
        domains: The domains, some of which may have no items.
    """

    def __init__(self, services: Sequence[Service], wording: Wording) -> None:
        self.wording = wording
        self.domains = [self._domain_of(service) for service in services]
        for words in wording.domains.values():
            if all(domain.words is not words for domain in self.domains):
                service = service_from_wording(words, wording)
                self.domains.append(Domain(service, words.name_slot, words, wording))
        self._catalogues: list[Catalogue] = []  # without their items
        self._routes: dict[tuple, tuple[Domain, dict[str, str]]] = {}
        self._files: dict[Path, _LoadedFile] = {}

    def stocked(self) -> list[Domain]:
        """The domains that have items."""
        return [domain for domain in self.domains if len(domain.knowledge)]

    def load(self, path: Path, encoding: str | None = None) -> None:
        """Takes the items of an ontology or a CSV file, in place of any that it had before.

        Raises:
            FileError: The file cannot be read, or has no items.
        """
        loaded = self._files.setdefault(path, _LoadedFile(encoding))
        loaded.stamp = _stamp(path)
        catalogue = _read(path, encoding)
        if not (catalogue.items or catalogue.broader):
            raise FileError(path, "has no items. See docs/dialog.md for what it must hold.")
        self.relate(catalogue)
        places: dict[frozenset, Place] = {}
        for number, item in self._fitting_first(catalogue.items):
            key = frozenset(item.items())
            try:
                places[key] = places.get(key) or loaded.places.get(key) or self._place(item)
            except ProsactError as error:
                log.warning("%s: item %d is left out. %s", path, number, error)
        for key in loaded.places.keys() - places.keys():
            domain, row = loaded.places[key]
            domain.knowledge.remove([row])
        loaded.places = places

    def refresh(self) -> None:
        """Loads each file again that has changed. One that cannot be read keeps its old items."""
        for path, loaded in self._files.items():
            if _stamp(path) != loaded.stamp:
                try:
                    self.load(path, loaded.encoding)
                except FileError as error:
                    log.warning("%s Its earlier items stay.", error)

    def relate(self, catalogue: Catalogue) -> None:
        """Learns a catalogue's hierarchy and synonyms."""
        self._catalogues.append(Catalogue([], catalogue.broader, catalogue.synonyms))
        for domain in self.domains:
            _relate(domain, catalogue)

    def add(self, values: Mapping[str, Any]) -> Place:
        """Adds an item, given as its slots' values, to the domain that its slots fit.

        Raises:
            ProsactError: The item has no name, or a value that is not text or a number.
        """
        [item] = with_plain_truths([item_of(values)])
        return self._place(item)

    def remove(self, values: Mapping[str, Any]) -> list[Place]:
        """Removes the items that have all these values, and returns them."""
        given = item_of(values)
        removed = []
        for domain in self.domains:
            frame = {domain.slot_named(slot) or slot: given[slot][0] for slot in given}
            rows = domain.knowledge.query(frame).tolist()
            domain.knowledge.remove(rows)
            removed += [(domain, row) for row in rows]
        return removed

    def _fitting_first(self, items: Sequence[Item]) -> list[tuple[int, Item]]:
        """The items with their numbers. One may fit a domain only once that holds others like it.

        An ontology has no order, so its items must find the same domains in any.
        """
        examples = {_shape(item): item for item in items}
        misfits = {
            shape
            for shape, item in examples.items()
            if all(_fit(item, domain) < 1 for domain in self.domains)
        }
        return sorted(enumerate(items, 1), key=lambda entry: _shape(entry[1]) in misfits)

    def _place(self, item: Item) -> Place:
        shape = _shape(item)
        if shape not in self._routes:
            self._routes[shape] = self._route(item)
        domain, slot_of_column = self._routes[shape]
        own = {slot: item[column] for column, slot in slot_of_column.items()}
        if KIND in slot_of_column:
            kinds = (_without_noun(kind, domain) for kind in item[KIND])
            own[slot_of_column[KIND]] = tuple(filter(None, kinds))
        return domain, domain.knowledge.add({slot: own[slot] for slot in own if own[slot]})

    def _route(self, item: Item) -> tuple[Domain, dict[str, str]]:
        """The domain that an item's columns fit best, and the slot of each column."""
        domain = max(self.domains, key=lambda domain: _fit(item, domain))
        if _fit(item, domain) < 1:
            domain = self._new_domain(item)
        slot_of_column: dict[str, str] = {}
        for column in sorted(item, key=lambda column: column not in domain.slots):
            slot = _slot_of(column, domain)
            if slot is None or slot in slot_of_column.values():
                slot = column
            slot_of_column[column] = slot
        if domain.name_slot not in slot_of_column.values():
            name_column = _name_column(item)
            if name_column is None:
                raise ProsactError(f"It has no {domain.name_slot}.")
            slot_of_column[name_column] = domain.name_slot
        if slot_of_column.get(NAME) == NAME:  # an individual's label, beside its proper name
            del slot_of_column[NAME]
        if slot_of_column.get(KIND) == KIND and domain.words.kind_slot:
            slot = domain.slot_named(domain.words.kind_slot) or domain.words.kind_slot
            if slot not in slot_of_column.values():
                slot_of_column[KIND] = slot
        return domain, {
            column: slot_of_column[column] for column in item if column in slot_of_column
        }

    def _new_domain(self, item: Item) -> Domain:
        """Items that no service or wording describes can still be found and chosen."""
        name_slot = _name_column(item) or next(iter(item))
        for domain in self.domains:
            if domain.name_slot == name_slot:
                return domain
        words = _plain_wording(name_slot)
        log.warning(
            "No service or wording fits items with the slots %s. They are called %s, and named by "
            "their %s.",
            ", ".join(item),
            words.many,
            name_slot,
        )
        domain = Domain(service_from_wording(words, self.wording), name_slot, words, self.wording)
        self.domains.append(domain)
        for catalogue in self._catalogues:
            _relate(domain, catalogue)
        return domain

    def _domain_of(self, service: Service) -> Domain:
        for words in self.wording.domains.values():
            for slot in service.slots:
                if self.wording.main_name(slot) == words.name_slot:
                    return Domain(service, slot, words, self.wording)
        needed = [
            slot for intent in service.intents if intent.is_action for slot in intent.required
        ]
        names = [slot for slot in service.item_slots if slot.endswith((NAME, "title"))]
        names.sort(key=lambda slot: slot not in needed)
        name_slot = (names or service.item_slots or [NAME])[0]
        return Domain(service, name_slot, _plain_wording(name_slot), self.wording)


class _LoadedFile:
    def __init__(self, encoding: str | None) -> None:
        self.encoding = encoding
        self.stamp: tuple[int, int] | None = None
        self.places: dict[frozenset, Place] = {}


def _shape(item: Item) -> tuple:
    """What decides an item's domain: its columns and its kind."""
    return (*item, item.get(KIND))


def _stamp(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_mtime_ns, status.st_size


def _read(path: Path, encoding: str | None) -> Catalogue:
    if _TABLE_SUFFIXES & {suffix.lower() for suffix in path.suffixes[-2:]}:
        return read_table(path, encoding)
    from prosact.dialog.knowledge.ontology import read_ontology  # rdflib is slow to import

    return read_ontology(path, encoding)


def _plain_wording(name_slot: str) -> DomainWording:
    noun = "item" if name_slot in _NAME_COLUMNS else spaced(_AFFIXES.sub("", name_slot))
    return DomainWording(name_slot, noun, f"{noun}s")


def _slot_of(column: str, domain: Domain) -> str | None:
    return domain.slot_named(column) or domain.slot_named(_AFFIXES.sub("", column))


def _name_column(item: Item) -> str | None:
    return next((column for column in _NAME_COLUMNS if column in item), None)


def _fit(item: Item, domain: Domain) -> float:
    """At least 1 if the item has the domain's name slot or class, or mostly the domain's slots."""
    slots = [_slot_of(column, domain) for column in item if column not in (*_NAME_COLUMNS, KIND)]
    share = 2 * sum(slot is not None for slot in slots) / max(len(slots), 1)
    has_name = domain.name_slot in (*item, *slots)
    has_class = any(_without_noun(kind, domain) != kind for kind in item.get(KIND, ()))
    exact_share = sum(column in domain.service.slots for column in item) / len(item)
    return share + 2 * has_name + has_class + exact_share / 10


def _without_noun(name: str, domain: Domain) -> str:
    """The class "Punk Song" is the value "Punk", and the class "Song" is none."""
    *others, last = name.split() or [""]
    return " ".join(others) if fold(last) in domain.nouns else name


def _relate(domain: Domain, catalogue: Catalogue) -> None:
    broader = {}
    for name, above in catalogue.broader.items():
        parents = [plain for parent in above if (plain := _without_noun(parent, domain))]
        broader[name] = broader[_without_noun(name, domain)] = parents
    domain.knowledge.relate(broader, catalogue.synonyms)
