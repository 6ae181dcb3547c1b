"""The names that your own reader, encoder, model, decoder or task needs.

Together with those in `prosact` itself, these are public, and later releases keep them working.
docs/extending.md shows them in use.

| To write | You need |
|---|---|
| a reader | `Reader`, `Source`, `CorpusOptions`, `SPLITS`, `CorpusNotFound` |
| a reader of text files | `read_text` and `FileError` too |
| an encoder | `BaseEncoder`, `Positions`, `Columns`, `Spans`, `styled` |
| a model | `ContextModel`, `ModelSettings` |
| a decoder | `CRF` |
| a task | `Task`, `UnitTask`, `WordTask`, `StructureTask`, `Positions`, `Decoded`, `UNLABELLED` |
| a variant of a task | `TagTask`, `BoundaryTask` |

The names that need torch import it only when they are first used.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from prosact.base.spans import Spans
from prosact.base.storage import read_text
from prosact.chain import UNLABELLED
from prosact.conversation.text import styled
from prosact.corpora.files import CorpusNotFound
from prosact.corpora.loading import Reader
from prosact.corpora.source import SPLITS, CorpusOptions, Source
from prosact.errors import FileError
from prosact.tasks.base import Decoded, Positions, Task
from prosact.tasks.kinds import StructureTask, UnitTask, WordTask
from prosact.tasks.segment import BoundaryTask
from prosact.tasks.tag import TagTask

if TYPE_CHECKING:
    from prosact.chain.layers import CRF
    from prosact.neural.encoder import BaseEncoder, Columns
    from prosact.neural.layers.head import ContextModel, ModelSettings

__all__ = [
    "CRF",
    "SPLITS",
    "UNLABELLED",
    "BaseEncoder",
    "BoundaryTask",
    "Columns",
    "ContextModel",
    "CorpusNotFound",
    "CorpusOptions",
    "Decoded",
    "FileError",
    "ModelSettings",
    "Positions",
    "Reader",
    "Source",
    "Spans",
    "StructureTask",
    "TagTask",
    "Task",
    "UnitTask",
    "WordTask",
    "read_text",
    "styled",
]

_LAZY = {
    "BaseEncoder": "neural.encoder",
    "CRF": "chain.layers",
    "Columns": "neural.encoder",
    "ContextModel": "neural.layers.head",
    "ModelSettings": "neural.layers.head",
}


def __getattr__(name: str) -> Any:
    if name not in _LAZY:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"prosact.{_LAZY[name]}"), name)
