"""Checks a part of a config, or of a stored model, against the dataclass that describes it."""

import dataclasses
from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

from pydantic import Field, TypeAdapter, ValidationError

from prosact.errors import ProsactError

Settings = TypeVar("Settings")

Count = Annotated[int, Field(ge=1)]
Fraction = Annotated[float, Field(ge=0, lt=1)]
NonNegative = Annotated[float, Field(ge=0, allow_inf_nan=False)]


def parse_settings(kind: type[Settings], values: Mapping[str, Any], group: str) -> Settings:
    """The key `name` picked `kind`, and is passed over."""
    known = [field.name for field in dataclasses.fields(kind)]  # type: ignore[arg-type]
    values = {key: value for key, value in values.items() if key != "name"}
    if unknown := sorted(values.keys() - known):
        raise ProsactError(f"{group}.{unknown[0]} is not a setting here. Choose from: {', '.join(known)}.")
    try:
        return TypeAdapter(kind).validate_python(values)
    except ValidationError as error:
        fault = error.errors()[0]
        key = str(fault["loc"][0])
        name = f"{group}.{key}".lstrip(".")
        raise ProsactError(f"{name}={str(values.get(key))[:60]} is not valid. {fault['msg']}.") from None
