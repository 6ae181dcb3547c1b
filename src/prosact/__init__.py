"""Find the structure of spoken conversation from words and prosody."""

import os
import sys
from importlib import import_module
from typing import TYPE_CHECKING, Any

from prosact.base.moved_modules import MovedModuleFinder
from prosact.conversation import Conversation, Topic, Unit, Word
from prosact.errors import ProsactError

if TYPE_CHECKING:
    from prosact.chain.layers import CRF
    from prosact.formats import read, write
    from prosact.inference.folder import load
    from prosact.prosody.pitch import track_pitch
    from prosact.report.summary import summarise
    from prosact.training.api import build, evaluate, load_corpus, train
    from prosact.training.runs.result import Run

__all__ = [
    "CRF",
    "Conversation",
    "ProsactError",
    "Run",
    "Topic",
    "Unit",
    "Word",
    "build",
    "evaluate",
    "load",
    "load_corpus",
    "read",
    "summarise",
    "track_pitch",
    "train",
    "write",
]

sys.meta_path.append(MovedModuleFinder())

# ONNX Runtime, which the recogniser and torchmetrics import, would otherwise report to its makers.
os.environ.setdefault("ORT_DISABLE_TELEMETRY", "1")

# Imported on first use, so that `import prosact` loads neither torch nor numba.
_LAZY = {
    "CRF": "chain.layers",
    "Run": "training.runs.result",
    "build": "training.api",
    "evaluate": "training.api",
    "load": "inference.folder",
    "load_corpus": "training.api",
    "read": "formats",
    "summarise": "report.summary",
    "track_pitch": "prosody.pitch",
    "train": "training.api",
    "write": "formats",
}


def __getattr__(name: str) -> Any:
    """Imports a public name on first use."""
    if name not in _LAZY:
        raise AttributeError(f"module 'prosact' has no attribute {name!r}")
    return getattr(import_module(f"prosact.{_LAZY[name]}"), name)


def __dir__() -> list[str]:
    """Lets a notebook complete the names that are not yet imported."""
    return sorted({*globals(), *__all__})
