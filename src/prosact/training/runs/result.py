"""What `prosact.train` and `prosact.evaluate` return."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from prosact.inference.model import Model


@dataclass(frozen=True)
class Run:
    """A finished run.

    Attributes:
        folder: Where its files are.
        metrics: The scores of "dev" and "test" as fractions, as in `metrics.json`.
        model: The model that was scored, ready to predict.
    """

    folder: Path
    metrics: dict[str, dict[str, float]]
    model: "Model" = field(repr=False)
