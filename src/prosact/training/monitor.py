"""The dev figure that picks a run's best epoch."""

from collections.abc import Sequence
from dataclasses import dataclass

from prosact.conversation import Conversation
from prosact.metrics.definitions import definition_of
from prosact.tasks.base import Task

DEV_LOSS = "dev/loss"

_LOSSES = ("train/loss", "train/loss_step", "train/loss_epoch", DEV_LOSS)


@dataclass(frozen=True)
class Monitor:
    """What a run logs, and which figure it watches.

    Attributes:
        watched: The figure that picks the best epoch and stops the run, such as "dev/loss".
        headline: The task's main metric, such as "dev/accuracy".
        logged: Every figure that the run logs.
    """

    watched: str
    headline: str
    logged: tuple[str, ...]

    @classmethod
    def for_task(cls, task: Task, dev: Sequence[Conversation]) -> "Monitor":
        """Watches the headline metric, or the loss where dev is too small for that."""
        headline = f"dev/{task.headline}"
        logged = (*_LOSSES, *(f"dev/{name}" for name in task.metrics))
        return cls(headline if task.can_pick_by_headline(dev) else DEV_LOSS, headline, logged)


def mode_of(figure: str) -> str:
    """Lightning's `mode` for a logged figure: "max" if higher is better, and else "min"."""
    metric = figure.rpartition("/")[2]
    return "max" if definition_of(metric).higher_is_better else "min"
