"""The text, the times and the speaker of one JSON object, as a layout says where they are."""

import math
from collections.abc import Mapping
from typing import Any

from prosact.conversation import Seconds
from prosact.formats.clock import decimal_number, end_of
from prosact.formats.field_names import Field, with_chosen_fields
from prosact.formats.source import Source, quoted
from prosact.formats.structured.layouts import MILLISECONDS, Layout
from prosact.formats.structured.paths import Found, first_value
from prosact.formats.timing import seconds_or_date


class Values:
    """Looks up the roles of the objects in one record."""

    def __init__(self, layout: Layout, source: Source, line: int) -> None:
        """Takes the record's layout, its file, and the line on which it starts."""
        self._layout = layout
        self._source = source
        self._line = line
        self._keys_by_shape: dict[tuple[str, ...], dict[str, tuple[str, Field]]] = {}

    def get(self, item: Any, role: str) -> Any:
        """The value with a role, or None."""
        is_chosen = isinstance(self._source.columns, Mapping) and role in self._source.columns
        if role in self._layout.fields and not is_chosen:
            return first_value(item, self._layout.fields[role])
        key_and_field = self._usual_keys(item).get(role)
        return item[key_and_field[0]] if key_and_field else None

    def unread(self, item: Any) -> dict[str, Any]:
        """The keys of an object that have no role, with their values."""
        used = {key for key, _ in self._usual_keys(item).values()} | {"words"}
        pairs = item.items() if isinstance(item, dict) else ()
        return {key: value for key, value in pairs if key not in used}

    def roles(self, item: Any) -> set[str]:
        """The roles that the keys of an object have."""
        return set(self._usual_keys(item))

    def text(self, item: Any) -> str | None:
        """The speech of a segment or a word, or None if it has no key for that."""
        if isinstance(item, str):
            return item
        value = None if "text" in self._layout.fields else self.get(item, "word")
        if value is None:
            value = self.get(item, "text")
        if isinstance(value, list):  # a chat message in parts, or bare words
            parts = [part.get("text") if isinstance(part, dict) else part for part in value]
            value = " ".join(part for part in parts if isinstance(part, str))
        if isinstance(value, dict | bool):
            problem = f"has {quoted(str(value))} where a text should be. Is it a transcript?"
            raise self._source.error(problem, self._line)
        return None if value is None else str(value)

    def name(self, found: Found, role: str) -> str | None:
        """The speaker, channel, conversation or label of an object, or of the nearest around it."""
        for item in (found.value, *found.parents):
            value = self.get(item, role)
            if isinstance(value, dict):
                value = first_value(value, "name | display_name | label | id")
            if isinstance(value, float) and value.is_integer():
                value = int(value)
            name = str(value).strip() if isinstance(value, str | int | float) else ""
            if name:
                is_unknown = role.endswith("speaker") and value == self._layout.unknown_speaker
                return None if is_unknown else name
        return None

    def confidence(self, item: Any) -> float | None:
        """The probability that a word or a segment is right."""
        value = self.get(item, "confidence")
        if value is None and isinstance(item, dict) and "logprob" in item:
            log_probability = decimal_number(str(item["logprob"]))
            return None if log_probability is None else math.exp(min(log_probability, 0))
        return None if value is None else decimal_number(str(value))

    def span(self, item: Any) -> tuple[Seconds | None, Seconds | None]:
        """The start and the end, in seconds."""
        pair = self.get(item, "start")
        if isinstance(pair, list) and len(pair) == 2:
            return self._seconds(pair[0], 1), self._seconds(pair[1], 1)
        start = self._time(item, "start")
        end = self._time(item, "end")
        if end == 0 and start:  # as Oyez writes an end that it does not know
            end = None
        return start, end_of(start, self._time(item, "duration")) if end is None else end

    def _time(self, item: Any, role: str) -> Seconds | None:
        per_second = self._layout.per_second or 1
        key_and_field = self._usual_keys(item).get(role)
        if role not in self._layout.fields and key_and_field and key_and_field[1].is_ms:
            per_second = MILLISECONDS
        return self._seconds(self.get(item, role), per_second)

    def _seconds(self, value: Any, per_second: int) -> Seconds | None:
        if value is None:
            return None
        if isinstance(value, dict) and value.keys() <= {"seconds", "nanos"}:  # protobuf's form
            whole = self._seconds(value.get("seconds"), 1) or 0.0
            return round(whole + (self._seconds(value.get("nanos"), 10**9) or 0.0), 6)
        number = decimal_number(str(value))
        if number is not None:
            return number if per_second == 1 else round(number / per_second, 6)
        return seconds_or_date(str(value), self._source, self._line)  # it states its own unit

    def _usual_keys(self, item: Any) -> dict[str, tuple[str, Field]]:
        if not isinstance(item, dict):
            return {}
        keys = tuple(item)
        if keys not in self._keys_by_shape:
            fields = with_chosen_fields(self._source.columns, keys)
            self._keys_by_shape[keys] = {
                role: (keys[field.place], field) for role, field in fields.items()
            }
        return self._keys_by_shape[keys]
