"""The dev figure that picks a run's best epoch."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.metrics.definitions import definition_of
from prosact.tasks.base import Task
from prosact.training.scoring.scorers import metrics_among

DEV_LOSS = "dev/loss"

_LOSSES = ("train/loss", "train/loss_step", "train/loss_epoch", DEV_LOSS)


def default_figure(task: Task, dev: Sequence[Conversation]) -> str:
    """The task's headline metric, or the loss where dev is too small for that."""
    return f"dev/{task.headline}" if task.can_pick_by_headline(dev) else DEV_LOSS


@dataclass(frozen=True)
class Monitor:
    """What a run logs, and which figure it watches.

    Attributes:
        watched: The figure that picks the best epoch and stops the run, such as "dev/loss".
        headline: The task's main metric, such as "dev/accuracy".
        logged: The figures that the run logs, with the names of the user's metrics.
        own_directions: For each metric of the user's, whether higher is better, if it says so.
    """

    watched: str = DEV_LOSS
    headline: str = DEV_LOSS
    logged: tuple[str, ...] = _LOSSES
    own_directions: dict[str, bool | None] = field(default_factory=dict)

    @classmethod
    def for_task(cls, task: Task, watched: str | None, scorers: Mapping[str, Any]) -> "Monitor":
        """Watches a figure of the task, or of a metric among the `scorers`.

        Raises:
            ProsactError: The run does not log that figure.
        """
        own_metrics = metrics_among(scorers)
        directions = {f"dev/{name}": own.higher_is_better for name, own in own_metrics.items()}
        logged = (*_LOSSES, *(f"dev/{name}" for name in task.metrics), *directions)
        monitor = cls(watched or DEV_LOSS, f"dev/{task.headline}", logged, directions)
        if not monitor.logs(monitor.watched):
            raise ProsactError(
                f"monitor={watched} is not among: {', '.join(logged)}. Choose one of those, or "
                "add a torchmetrics Metric with scorers.NAME._target_=."
            )
        return monitor

    def logs(self, figure: str) -> bool:
        """Whether the run logs a figure."""
        return figure in self.logged or self._own_metric_of(figure) is not None

    def mode_of(self, figure: str) -> str:
        """Lightning's `mode` for a logged figure: "max" if higher is better, and else "min".

        Raises:
            ProsactError: It is a figure of the user's metric, which does not say.
        """
        own_metric = self._own_metric_of(figure)
        if own_metric is None:
            return "max" if definition_of(figure.rpartition("/")[2]).higher_is_better else "min"
        if self.own_directions[own_metric] is None:
            raise ProsactError(f"To watch {figure}, set higher_is_better in its metric's class.")
        return "max" if self.own_directions[own_metric] else "min"

    def _own_metric_of(self, figure: str) -> str | None:
        """A metric that computes several figures logs each as `dev/NAME_KEY`."""
        for name in self.own_directions:
            if figure == name or figure.startswith(f"{name}_"):
                return name
        return None
