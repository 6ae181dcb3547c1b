"""Finds the plug-in, such as a corpus reader or an encoder, that a config or a stored model names.

A plug-in is named in one of three ways:

- by the `name` of a module in one of prosact's own packages;
- by the `name` of an entry point, which an installed package has registered;
- by `_target_`, the dotted path of anything that Python can import.

Importing a module runs it. So a `_target_` is imported only if the caller trusts where it came
from, or if an installed package has registered the same object as an entry point.
"""

import inspect
import pkgutil
import re
import sys
from collections.abc import Mapping
from importlib import import_module, invalidate_caches
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path
from types import ModuleType
from typing import Any, TypeVar

from prosact.errors import ProsactError, require_choice

TARGET = "_target_"
# The key under which a group that chose a list of encoders holds the settings of each, by name.
SEVERAL = "encoders"

Base = TypeVar("Base")

_SHARED_HELPERS = "support"  # a subpackage that is no plug-in
_DOTTED_PATH = re.compile(r"[^\W\d]\w*(\.[^\W\d]\w*)*")


class UntrustedCodeError(ProsactError):
    """A stored model names code that is neither prosact's nor registered by a package."""


class PluginImportError(ProsactError):
    """The code that a `_target_` or an entry point names cannot be imported."""


def module_names(package: ModuleType) -> tuple[str, ...]:
    """The names of the plug-ins in one of prosact's packages. None of them is imported."""
    return tuple(_modules_by_name(package))


def _modules_by_name(package: ModuleType) -> Mapping[str, str]:
    """A plug-in is named after its module. Those in subfolders are listed in `NESTED_MODULES`."""
    nested = getattr(package, "NESTED_MODULES", {})
    subfolders = {_SHARED_HELPERS, *(path.partition(".")[0] for path in nested.values())}
    names = [module.name for module in pkgutil.iter_modules(package.__path__)]
    return nested | {name: name for name in names if name not in subfolders}


def find_module(package: ModuleType, setting: str, name: str) -> ModuleType:
    """Imports the plug-in `name` of one of prosact's packages, and looks nowhere else.

    Raises:
        ProsactError: There is no such module. The message calls the choice `setting`.
    """
    require_choice(setting, name, module_names(package))
    return import_module(f"{package.__name__}.{_modules_by_name(package)[name]}")


def find_plugin(
    settings: Mapping[str, Any],
    setting: str,
    package: ModuleType,
    entry_point_group: str,
    *,
    trust_code: bool,
) -> Any:
    """The module or class that `settings` name.

    Args:
        settings: A group of a config or of a stored model, with a `name`, a `_target_` or both.
            The `_target_` wins.
        setting: What messages call the choice, such as "lexical".
        package: The package that holds prosact's own plug-ins of this kind.
        entry_point_group: Where installed packages register plug-ins of this kind.
        trust_code: Whether any `_target_` may be imported.

    Raises:
        UntrustedCodeError: The `_target_` is not trusted, and no package has registered it.
        PluginImportError: The plug-in cannot be imported.
        ProsactError: The name is not known.
    """
    target = settings.get(TARGET)
    if target is None:
        return _find_by_name(settings.get("name"), setting, package, entry_point_group)

    _check_dotted_path(target, setting)
    parent, _, last_name = target.rpartition(".")
    if parent == package.__name__:
        return find_module(package, setting, last_name)
    return _find_by_target(target, setting, entry_point_group, trust_code)


def find_class(
    settings: Mapping[str, Any],
    setting: str,
    builtins: Mapping[str, type[Base]],
    entry_point_group: str,
    base: Any,
    public_base: str,
    *,
    trust_code: bool,
) -> type[Base]:
    """Like `find_plugin`, for plug-ins that are classes derived from `base`.

    `builtins` holds prosact's own classes of the kind, by name. `public_base` is the class in
    `prosact.parts` that messages tell the user to derive from.

    Raises:
        UntrustedCodeError: The `_target_` is not trusted, and no package has registered it.
        ProsactError: There is no such class, it has another base, or it lacks a method.
    """
    target = settings.get(TARGET)
    name: Any = settings.get("name")
    if target is not None:
        found = _find_by_target(target, setting, entry_point_group, trust_code)
    elif name in builtins:
        return builtins[name]
    else:
        found = _find_registered_name(name, setting, tuple(builtins), entry_point_group)

    choice = f"{setting}={name}" if target is None else f"{setting}.{TARGET}={target}"
    if not (isinstance(found, type) and issubclass(found, base)):
        raise ProsactError(
            f"{choice} cannot be used. Name a class that derives from prosact.parts.{public_base}."
        )
    if inspect.isabstract(found):
        missing = ", ".join(sorted(found.__abstractmethods__))  # type: ignore[attr-defined]
        raise ProsactError(f"{choice} lacks the methods: {missing}.")
    return found


def target_of(plugin: type) -> dict[str, str]:
    """The entry by which a stored model finds a class again. One of prosact's own needs none."""
    is_builtin = plugin.__module__.partition(".")[0] == "prosact"
    return {} if is_builtin else {TARGET: dotted_path(plugin)}


def plugin_name(settings: Mapping[str, Any]) -> Any:
    """The `name` in `settings`. A `_target_` without one gives its last word, in lower case."""
    name = settings.get("name")
    target = settings.get(TARGET)
    if target is not None and name in (None, "none"):
        return str(target).rpartition(".")[2].lower()
    return name


def own_settings(settings: Mapping[str, Any]) -> dict[str, Any]:
    """`settings` without the keys that choose the plug-in."""
    return {key: value for key, value in settings.items() if key not in ("name", TARGET)}


def dotted_path(plugin: Any) -> str:
    """The `_target_` that names a module or a class."""
    if isinstance(plugin, ModuleType):
        return plugin.__name__
    return f"{plugin.__module__}.{plugin.__qualname__}"


def registered_path(name: str, entry_point_group: str) -> str:
    """The `_target_` that names the same plug-in as the entry point `name` does."""
    return _path_of(entry_points(group=entry_point_group)[name])


def import_target(target: Any, setting: str) -> Any:
    """Imports a trusted `_target_`, from an installed package or from the working directory.

    Raises:
        PluginImportError: It cannot be imported. The message calls it `{setting}._target_`.
    """
    _check_dotted_path(target, setting)
    make_working_directory_importable()
    first_name, *other_names = target.split(".")
    try:
        found = import_module(first_name)
        for name in other_names:
            if hasattr(found, "__path__") and not hasattr(found, name):
                import_module(f"{found.__name__}.{name}")
            found = getattr(found, name)
    except (ImportError, AttributeError, SyntaxError) as error:
        raise PluginImportError(
            f"{setting}.{TARGET}={target} cannot be imported ({error}). Check its spelling, and "
            "install its package or run from the folder that holds it."
        ) from error
    return found


def make_working_directory_importable() -> None:
    """Lets Python find the user's project. It comes last, so it hides no installed package."""
    folder = str(Path.cwd())
    if folder not in sys.path:
        sys.path.append(folder)
        invalidate_caches()


def _check_dotted_path(target: Any, setting: str) -> None:
    if not isinstance(target, str) or not _DOTTED_PATH.fullmatch(target):
        raise ProsactError(
            f"{setting}.{TARGET}={str(target)[:80]!r} is not a dotted path. "
            "Write it as package.module.Name."
        )


def _find_by_name(name: Any, setting: str, package: ModuleType, entry_point_group: str) -> Any:
    own_names = module_names(package)
    if name in own_names:
        return find_module(package, setting, name)
    return _find_registered_name(name, setting, own_names, entry_point_group)


def _find_by_target(target: Any, setting: str, entry_point_group: str, trust_code: bool) -> Any:
    if trust_code:
        return import_target(target, setting)
    _check_dotted_path(target, setting)
    return _find_registered(target, setting, entry_point_group)


def _find_registered_name(
    name: Any, setting: str, own_names: tuple[str, ...], entry_point_group: str
) -> Any:
    registered = entry_points(group=entry_point_group)
    require_choice(setting, name, (*own_names, *sorted(registered.names)))
    return _load_entry_point(registered[name])


def _find_registered(target: str, setting: str, entry_point_group: str) -> Any:
    """Imports only what entry points name. The target itself is just compared with them."""
    top_package = target.partition(".")[0]
    for entry_point in entry_points(group=entry_point_group):
        if entry_point.module.partition(".")[0] != top_package:
            continue
        # A package may register a class under a shorter path than that of its definition.
        plugin = _load_entry_point(entry_point)
        if target in (dotted_path(plugin), _path_of(entry_point)):
            return plugin
    raise UntrustedCodeError(
        f"This model's {setting}= is {target}, which is not part of prosact, and importing it "
        "would run its code. If you trust it, add --trust-code (trust_code=true for train and "
        "evaluate, load(trust_code=True) in Python), or install a package that registers it."
    )


def _path_of(entry_point: EntryPoint) -> str:
    if entry_point.attr is None:
        return entry_point.module
    return f"{entry_point.module}.{entry_point.attr}"


def _load_entry_point(entry_point: EntryPoint) -> Any:
    try:
        return entry_point.load()
    except (ImportError, AttributeError, SyntaxError) as error:
        raise PluginImportError(
            f"The entry point {entry_point.name} = {entry_point.value} in {entry_point.group} "
            f"cannot be imported ({error}). Install its package again."
        ) from error
