"""Each task turns a conversation into positions to label, and labels back into a conversation."""

from collections.abc import Mapping
from typing import Any

from prosact.base.plugins import dotted_path, find_class, own_settings
from prosact.base.settings import parse_settings
from prosact.errors import ProsactError, require_choice
from prosact.metrics.definitions import METRICS
from prosact.tasks.base import Task
from prosact.tasks.language import LanguageTask
from prosact.tasks.link import LinkTask
from prosact.tasks.segment import BoundaryTask, JointTask
from prosact.tasks.slots import SlotsTask
from prosact.tasks.speech import SpeechTask
from prosact.tasks.tag import TagTask
from prosact.tasks.topic import TopicTask
from prosact.tasks.turn_end import TurnEndTask

ENTRY_POINT_GROUP = "prosact.tasks"

_TASK_CLASSES: tuple[type[Task], ...] = (
    TagTask,
    BoundaryTask,
    JointTask,
    TopicTask,
    LinkTask,
    TurnEndTask,
    SpeechTask,
    LanguageTask,
    SlotsTask,
)
TASKS = {task.name: task for task in _TASK_CLASSES}


def task_class(settings: Mapping[str, Any], *, trust_code: bool = False) -> type[Task]:
    """The class that the `name` or `_target_` in `settings` chooses.

    Raises:
        UntrustedCodeError: The class is not trusted.
        ProsactError: There is no such class, or it is not a complete task.
    """
    kind = find_class(
        settings, "task", TASKS, ENTRY_POINT_GROUP, Task, "Task", trust_code=trust_code
    )
    if not (getattr(kind, "name", None) and getattr(kind, "metrics", None)):
        raise ProsactError(f"The task {dotted_path(kind)} must set `name` and `metrics`.")
    for metric in kind.metrics:
        require_choice(f"{kind.__name__}.metrics", metric, tuple(METRICS))
    return kind


def build_task(settings: Mapping[str, Any], *, trust_code: bool = False) -> Task:
    """The task that the `task` group of a config, or of a stored model, describes.

    Raises:
        ProsactError: There is no such task, it is not trusted, or a setting is not valid.
    """
    kind = task_class(settings, trust_code=trust_code)
    return parse_settings(kind, own_settings(settings), "task")
