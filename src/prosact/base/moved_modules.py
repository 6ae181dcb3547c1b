"""Keeps modules importable under the names that they had in a release.

A manual had users import from these modules, or a config or a stored model may name them.
"""

import sys
from collections.abc import Sequence
from importlib import import_module
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from types import ModuleType

_NEW_NAMES = {
    "prosact.neural.encoders.bilstm": "prosact.neural.encoders.text.bilstm",
    "prosact.neural.encoders.compact": "prosact.neural.encoders.text.compact",
    "prosact.neural.encoders.features": "prosact.neural.encoders.audio.features",
    "prosact.neural.encoders.frames": "prosact.neural.encoders.audio.frames",
    "prosact.neural.encoders.heard": "prosact.neural.encoders.text.other_speakers",
    "prosact.neural.encoders.timing": "prosact.neural.encoders.audio.timing",
    "prosact.neural.encoders.transformer": "prosact.neural.encoders.text.transformer",
    "prosact.neural.encoders.wav2vec2": "prosact.neural.encoders.audio.wav2vec2",
    "prosact.neural.encoders.whisper": "prosact.neural.encoders.audio.whisper",
    "prosact.spans": "prosact.base.spans",
    "prosact.storage": "prosact.base.storage",
    "prosact.text": "prosact.conversation.text",
}


class MovedModuleFinder(MetaPathFinder, Loader):
    """Answers the import of an old name with the module under its new name."""

    def find_spec(
        self, fullname: str, path: Sequence[str] | None, target: ModuleType | None = None
    ) -> ModuleSpec | None:
        """A specification for an old name, and None for any other."""
        return ModuleSpec(fullname, self) if fullname in _NEW_NAMES else None

    def exec_module(self, module: ModuleType) -> None:
        """Puts the real module in place of the empty one that Python made for the old name."""
        sys.modules[module.__name__] = import_module(_NEW_NAMES[module.__name__])
