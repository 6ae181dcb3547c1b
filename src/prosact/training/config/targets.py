"""Builds the callbacks, optimisers and schedulers that a config names by `_target_`."""

import inspect
from collections.abc import Callable, Mapping
from typing import Any

from hydra.errors import InstantiationException
from hydra.utils import instantiate

from prosact.base.plugins import TARGET, import_target, make_working_directory_importable
from prosact.errors import ProsactError

# Lightning is published under two names, whose classes do not mix. Configs use either.
_OTHER_LIGHTNING = "lightning.pytorch."
_OUR_LIGHTNING = "pytorch_lightning."


def find_target(target: Any, setting: str) -> Callable[..., Any]:
    """The class or function that a `_target_` names. Messages call it `{setting}._target_`.

    Raises:
        ProsactError: It cannot be imported, or cannot be called.
    """
    if isinstance(target, str) and target.startswith(_OTHER_LIGHTNING):
        target = _OUR_LIGHTNING + target.removeprefix(_OTHER_LIGHTNING)
    found = import_target(target, setting)
    if not callable(found):
        raise ProsactError(f"{setting}.{TARGET}={target} is not a class or a function. Name one.")
    return found


def parameter_names(factory: Callable[..., Any]) -> list[str]:
    """The arguments that a class or function takes by name."""
    parameters = inspect.signature(factory).parameters.values()
    named_kinds = (inspect.Parameter.POSITIONAL_OR_KEYWORD, inspect.Parameter.KEYWORD_ONLY)
    return [parameter.name for parameter in parameters if parameter.kind in named_kinds]


def takes_any_argument(factory: Callable[..., Any]) -> bool:
    """Whether a class or function has `**kwargs`."""
    parameters = inspect.signature(factory).parameters.values()
    return any(parameter.kind is parameter.VAR_KEYWORD for parameter in parameters)


def with_nested_targets(arguments: Mapping[str, Any], setting: str) -> dict[str, Any]:
    """The arguments, in which Hydra has built each value that has a `_target_` of its own."""
    built = dict(arguments)
    for name, value in arguments.items():
        if isinstance(value, dict) and TARGET in value:
            make_working_directory_importable()
            try:
                built[name] = instantiate(value, _convert_="all")
            except InstantiationException as error:
                cause = error.__cause__ or error
                raise ProsactError(f"{setting}.{name} cannot be built: {cause}") from None
    return built


def call_target(
    factory: Callable[..., Any], setting: str, /, *positional: Any, **arguments: Any
) -> Any:
    """Calls a class or function with arguments from the config.

    Raises:
        ProsactError: It refuses the arguments. The message gives its reason.
    """
    arguments = with_nested_targets(arguments, setting)
    try:
        return factory(*positional, **arguments)
    except Exception as error:  # each library has its own type for a bad argument
        name = getattr(factory, "__name__", factory)
        cause = str(error).rstrip(".")
        raise ProsactError(
            f"{name} cannot be built ({type(error).__name__}: {cause}). Check {setting}.*."
        ) from error
