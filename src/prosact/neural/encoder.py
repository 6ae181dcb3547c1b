"""What every encoder provides, and how one is found by its name."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import is_dataclass, replace
from inspect import isabstract
from types import ModuleType
from typing import Any, ClassVar

import numpy as np
from torch import Tensor, nn

from prosact.base.plugins import (
    TARGET,
    dotted_path,
    find_plugin,
    module_names,
    plugin_name,
    registered_path,
)
from prosact.base.spans import Spans
from prosact.errors import ProsactError
from prosact.neural import encoders
from prosact.tasks.base import Positions

ENTRY_POINT_GROUP = "prosact.encoders"

Columns = dict[str, np.ndarray | Spans]
"""An encoder's inputs by name. An array has one row for each position, and `Spans` any number."""


class BaseEncoder(nn.Module, ABC):
    """Gives each position of a conversation a vector of `width` numbers.

    A position is what the task labels: a unit in `tag`, and a word in `boundary` and `joint`.
    An encoder is used in three steps:

    1. `fit` learns what it needs from the training data, such as a vocabulary.
    2. `prepare` turns a conversation into arrays. It runs once for each conversation.
    3. `forward` turns a batch of rows of those arrays into vectors.

    A subclass sets `settings_type` and `width`, and writes `prepare` and `forward`.

    Attributes:
        settings_type: A frozen dataclass. It has a field for each key of the encoder's YAML file,
            and a field with a default for each thing that `fit` learns. A model stores these
            settings as JSON, and builds the encoder again from them alone.
        needs: What a conversation must have, in words for a message, such as "word times".
        hears_ahead: Whether it reads audio from after a position's end. A task that must decide
            without seeing the future refuses such an encoder.
        adjustable_settings: The settings that change no weight's shape or meaning. With
            `init_from=`, these follow the new config, and all others the trained model.
        width: The size of the vector that `forward` gives each position.
        settings: The instance of `settings_type` that `fit` returned.
        text: The style in which the model reads words, "spoken" or "written".
        per_word: Whether each position is a single word.
    """

    settings_type: ClassVar[type]
    needs: ClassVar[str | None] = None
    hears_ahead: ClassVar[bool] = False
    adjustable_settings: ClassVar[tuple[str, ...]] = ("dropout",)
    width: int

    def __init__(self, settings: Any, text: str, per_word: bool) -> None:
        super().__init__()
        self.settings = settings
        self.text = text
        self.per_word = per_word

    @classmethod
    def fit(cls, settings: Any, train: Sequence[Positions], text: str, per_word: bool) -> Any:
        """The settings again, with the vocabulary or statistics of the training data filled in."""
        return settings

    @classmethod
    def inherit(
        cls, configured: Any, source: Any, train: Sequence[Positions], text: str, per_word: bool
    ) -> Any:
        """Takes the place of `fit` when `init_from=` supplies this encoder's weights.

        Args:
            configured: The settings in the new run's config.
            source: The settings of the trained encoder.
            train: The new training data.
            text: The new run's style of text.
            per_word: Whether each position of the new task is a single word.

        Returns:
            The new encoder's settings: the source's, apart from the `adjustable_settings`.
        """
        names = [name for name in cls.adjustable_settings if hasattr(configured, name)]
        return replace(source, **{name: getattr(configured, name) for name in names})

    @classmethod
    def available(cls, positions: Positions) -> bool:
        """Whether the conversation has what the encoder `needs`."""
        return True

    def applies(self, positions: Positions) -> bool:
        """Whether the conversation has what this encoder was trained on."""
        return self.available(positions)

    @property
    def is_optional(self) -> bool:
        """Whether going without what it `needs` is so usual that the user is not told."""
        return False

    @classmethod
    def precompute(cls, settings: Any, conversations: Sequence[Positions]) -> None:
        """Fills the cache for many conversations at once, where that is faster than one by one."""

    def load_pretrained(self, configured: Any) -> None:
        """Loads published weights. It is called before training, unless `init_from=` has them.

        Args:
            configured: The settings as they were before `fit`, which may name a path.
        """

    @property
    def published_model(self) -> str | None:
        """The name of the published weights that it started from, which the model card credits."""
        return None

    def pretrained_parameters(self) -> list[nn.Parameter]:
        """The parameters that train at `optimizer.pretrained_lr`, the lower learning rate."""
        return []

    @abstractmethod
    def prepare(self, positions: Positions) -> Columns:
        """The encoder's inputs for one conversation.

        A prosody encoder may add a boolean column `present`. Where it is false, the network uses
        a learned vector in place of the encoder's.
        """

    @abstractmethod
    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """Encodes a batch of windows. A window is a run of consecutive positions.

        Args:
            inputs: The columns from `prepare`, with the rows of all windows laid end to end, on
                the encoder's device. A `Spans` column `x` arrives as three tensors: `x` holds its
                rows, `x_lengths` the number of rows of each position, and `x_host_lengths` the
                same numbers on the CPU, where reading them does not make a GPU wait.
            windows: The number of positions in each window.

        Returns:
            The vectors, of shape (positions, width).
        """


def encoder_class(
    settings: Mapping[str, Any], role: str, *, trust_code: bool = False
) -> type[BaseEncoder]:
    """The class that the `name` or `_target_` in `settings` chooses.

    Args:
        settings: The `lexical` or `prosody` part of a config, or an encoder of a stored model.
        role: What messages call the choice, such as "lexical".
        trust_code: Whether a `_target_` that no installed package registers may be imported.

    Raises:
        UntrustedCodeError: The class is not trusted.
        ProsactError: There is no such class, or it is not a complete encoder.
    """
    found = find_plugin(settings, role, encoders, ENTRY_POINT_GROUP, trust_code=trust_code)
    if isinstance(found, ModuleType):
        found = getattr(found, "Encoder", None)

    choice = f"{role}={plugin_name(settings)}"
    if not (isinstance(found, type) and issubclass(found, BaseEncoder)):
        raise ProsactError(
            f"{choice} is not an encoder. Name a class that derives from prosact.parts.BaseEncoder."
        )
    if isabstract(found):
        raise ProsactError(
            f"{choice} lacks the methods: {', '.join(sorted(found.__abstractmethods__))}."
        )
    if not is_dataclass(getattr(found, "settings_type", None)):
        raise ProsactError(f"{choice} has no settings_type. Set it to a dataclass of its settings.")
    return found


def encoder_target(settings: Mapping[str, Any], kind: type[BaseEncoder]) -> str | None:
    """The `_target_` by which a stored model finds `kind` again, or None if its name will do.

    Args:
        settings: The part of the config that chose the encoder.
        kind: The class that `encoder_class` found for it.
    """
    if settings.get(TARGET) is None:
        is_builtin = settings["name"] in module_names(encoders)
        return None if is_builtin else registered_path(settings["name"], ENTRY_POINT_GROUP)
    if kind.__module__.rpartition(".")[0] == encoders.__name__:
        return kind.__module__  # which needs no trust
    for name, module in encoders.NESTED_MODULES.items():
        if kind.__module__ == f"{encoders.__name__}.{module}":
            return f"{encoders.__name__}.{name}"
    return dotted_path(kind)


def builtin_encoders() -> dict[str, type[BaseEncoder]]:
    """The encoders that come with prosact, by the names that configs and stored models use."""
    return {name: encoder_class({"name": name}, "encoder") for name in module_names(encoders)}
