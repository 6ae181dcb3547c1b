"""Reads a run's learning curves from the files of its CSV logger."""

import csv
import math
from collections import defaultdict
from pathlib import Path

# The value after so many epochs of training. Halfway through the first epoch is 0.5.
Curve = dict[float, float]


def read_curves(folder: Path) -> dict[str, Curve]:
    """The curve of `train/loss`, and of each figure on dev, by its name.

    Dev has a point for each validation, also within an epoch. A value that is not finite has none.
    """
    rows = _logged_rows(folder)
    steps_done: dict[int, int] = defaultdict(int)  # by the end of each epoch
    for row in rows:
        epoch = int(row["epoch"])
        steps_done[epoch] = max(steps_done[epoch], int(row["step"]) + 1)

    curves: dict[str, Curve] = defaultdict(dict)
    for row in rows:
        epoch = int(row["epoch"])
        first_step = steps_done[epoch - 1]
        share = (int(row["step"]) + 1 - first_step) / max(steps_done[epoch] - first_step, 1)
        for column, value in row.items():
            is_curve = column == "train/loss_epoch" or str(column).startswith("dev/")
            if is_curve and value and math.isfinite(float(value)):
                curves[column.removesuffix("_epoch")][epoch + share] = float(value)
    return dict(curves)


def kept_epoch(folder: Path) -> int | None:
    """The epoch, from 1, whose weights the run's model has. Only a network's training says."""
    path = folder / "logs" / "kept_epoch.txt"
    return int(path.read_text(encoding="utf-8")) + 1 if path.is_file() else None


def _logged_rows(folder: Path) -> list[dict[str, str]]:
    """A resumed run has several files. The latest comes last, so that its values win."""
    # Sorting by length first puts version_10 after version_9.
    paths = sorted(folder.glob("logs/*/metrics.csv"), key=lambda path: (len(str(path)), path))
    rows = []
    for path in paths:
        with path.open(newline="", encoding="utf-8") as file:
            rows += [row for row in csv.DictReader(file) if row.get("epoch") and row.get("step")]
    return rows
