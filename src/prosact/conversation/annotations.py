"""What a conversation can hold beside words, units and topics: links, pauses, n-best lists.

Each kind lives under a key of an `extra`, so that the native file format carries it unchanged.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import Annotated, Any, TypeVar

import numpy as np
from pydantic import Field, FiniteFloat, NonNegativeInt, TypeAdapter, ValidationError

from prosact.conversation.records import Conversation, Unit, Word
from prosact.errors import ProsactError

LINK = "responds_to"  # of a unit: the number of the unit that opened its adjacency pair
ESTIMATED = "estimated"  # of a word: a time of its was spaced evenly within a caption, not measured
LOG_PROBABILITY = "log_probability"  # of a word, under a language model
TURN = "turn"  # of a unit: the number of its turn, for scoring where the speakers are hidden
FUNCTION = "function"  # of a unit: its function in ISO 24617-2, or in a reference a list of them
FUNCTION_CONFIDENCE = "function_confidence"  # of a unit: the probability that this one is right
PUNCTUATION = "punctuation"  # of a conversation: who punctuated it, where that is known
PUNCTUATION_SOURCES = ("human", "machine")
LN10 = math.log(10)


@dataclass(frozen=True)
class Stretch:
    """A time in which a speaker's channel holds their own speech. The key is `speech`."""

    speaker: str | None
    start: FiniteFloat
    end: FiniteFloat

    @property
    def words(self) -> tuple[int, ...]:
        """The words that this record points at: none, since it goes by time."""
        return ()


@dataclass(frozen=True)
class Pause:
    """An end-pointer's decision at a pause. The key is `pauses`.

    Attributes:
        word: The word before the pause.
        turn_end: The probability that the speaker's turn ends here.
        wait: The seconds of silence to wait before taking the turn as over.
    """

    word: NonNegativeInt
    turn_end: FiniteFloat
    wait: FiniteFloat

    @property
    def words(self) -> tuple[int, ...]:
        """The words that this record points at."""
        return (self.word,)


@dataclass(frozen=True)
class Hypothesis:
    """One entry of a recogniser's n-best list. Both scores are in log10, as SRILM has them."""

    text: str
    acoustic: FiniteFloat
    language: FiniteFloat = 0.0


@dataclass(frozen=True)
class NBest:
    """What else a recogniser heard in place of some words. The key is `nbest`.

    Attributes:
        words: The words that a hypothesis would replace.
        hypotheses: The recogniser's list, the best first.
        language_weight: How much more the recogniser weighs its language model than the sound.
        rescored: The text that a prosact model prefers.
    """

    words: tuple[NonNegativeInt, ...]
    hypotheses: Annotated[list[Hypothesis], Field(min_length=1)]
    language_weight: Annotated[FiniteFloat, Field(gt=0)] = 8.0
    rescored: str | None = None

    def acoustics(self, most: int) -> np.ndarray:
        """The first `most` acoustic scores, as natural logs on the language model's scale.

        This follows Stolcke et al. (2000), footnote 5.
        """
        scores = np.array([hypothesis.acoustic for hypothesis in self.hypotheses[:most]])
        return scores * LN10 / self.language_weight

    def posteriors(self, most: int) -> np.ndarray:
        """The probabilities of the first `most` hypotheses, which sum to 1."""
        language = np.array([hypothesis.language for hypothesis in self.hypotheses[:most]])
        scores = self.acoustics(most) + language * LN10
        return np.exp(scores - np.logaddexp.reduce(scores))


Record = TypeVar("Record", Stretch, Pause, NBest)
Annotable = TypeVar("Annotable", Word, Unit, Conversation)

_KEYS: dict[type, str] = {Stretch: "speech", Pause: "pauses", NBest: "nbest"}
_KINDS = {key: kind for kind, key in _KEYS.items()}


@cache
def _list_adapter(key: str) -> TypeAdapter:
    kind = _KINDS[key]
    return TypeAdapter(list[kind])  # type: ignore[valid-type]


def _malformed(conversation: Conversation, key: str, error: ValidationError) -> ProsactError:
    fault = error.errors()[0]
    place = ".".join(map(str, (key, *fault["loc"])))
    return ProsactError(
        f"{conversation.id} has a bad {place}. {fault['msg']}. See docs/formats.md."
    )


def records_of(conversation: Conversation, kind: type[Record]) -> list[Record] | None:
    """The conversation's records of one kind, or None if it has no such key.

    Raises:
        ProsactError: A record is malformed, or points at a word that does not exist.
    """
    key = _KEYS[kind]
    extra = conversation.extra or {}
    if key not in extra:
        return None
    try:
        records = _list_adapter(key).validate_python(extra[key])
    except ValidationError as error:
        raise _malformed(conversation, key, error) from None
    last_word = max((index for record in records for index in record.words), default=-1)
    if last_word >= len(conversation.words):
        raise ProsactError(
            f"The {key} of {conversation.id} name word {last_word}, which it lacks. Count from 0."
        )
    return records


def with_records(
    conversation: Conversation, kind: type[Record], records: Sequence[Record]
) -> Conversation:
    """A copy of the conversation with these records in place of any others of their kind."""
    key = _KEYS[kind]
    as_json = _list_adapter(key).dump_python(list(records), mode="json")
    return with_extra(conversation, **{key: as_json})


def with_extra(item: Annotable, **values: Any) -> Annotable:
    """A copy of a word, unit or conversation with these keys in its `extra`. None removes a key."""
    added = {key: value for key, value in values.items() if value is not None}
    if not item.extra and not added:
        return item
    kept = {key: value for key, value in (item.extra or {}).items() if key not in values}
    return replace(item, extra=(kept | added) or None)


def links_of(conversation: Conversation) -> list[int | None]:
    """For each unit, the number of the unit that it responds to, or None.

    Raises:
        ProsactError: A link is not the number of a unit.
    """
    links = [(unit.extra or {}).get(LINK) for unit in conversation.units]
    for link in links:
        if link is not None and not (type(link) is int and 0 <= link < len(links)):
            raise ProsactError(
                f"{conversation.id} has {LINK}={link!r}. Give the number of a unit, from 0."
            )
    return links


def functions_given(conversation: Conversation, unit: Unit) -> list[str]:
    """The functions that a unit of a reference may have. It is empty if the unit does not say.

    Raises:
        ProsactError: The unit's function is neither a name nor a list of names.
    """
    given = (unit.extra or {}).get(FUNCTION)
    names = [] if given is None else given if isinstance(given, list) else [given]
    if not all(isinstance(name, str) for name in names):
        raise ProsactError(
            f"{conversation.id} has {FUNCTION}={given!r}. Give a name, or a list of names."
        )
    return names


def function_of(unit: Unit) -> tuple[str | None, float | None]:
    """A unit's one function and its confidence, each of which is None where it has none."""
    extra = unit.extra or {}
    function = extra.get(FUNCTION)
    if not isinstance(function, str):
        return None, None
    confidence = extra.get(FUNCTION_CONFIDENCE)
    return function, confidence if isinstance(confidence, int | float) else None


def is_punctuated_by_person(conversation: Conversation) -> bool | None:
    """Whether a person punctuated the conversation, and not a machine. None if it does not say."""
    source = (conversation.extra or {}).get(PUNCTUATION)
    return source == "human" if source in PUNCTUATION_SOURCES else None
