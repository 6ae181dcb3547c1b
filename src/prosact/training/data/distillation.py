"""Distillation: a trained model labels more conversations, and a run learns from them too."""

import logging
from dataclasses import dataclass
from pathlib import Path

import torch

from prosact.base.progress import with_progress
from prosact.conversation import Conversation
from prosact.corpora.loading import reader_of
from prosact.corpora.source import Splits
from prosact.corpora.user_files import read_transcripts
from prosact.errors import FileError, ProsactError
from prosact.formats import TRANSCRIPT_SUFFIXES, read
from prosact.inference.model import predict_all
from prosact.tasks.base import Task
from prosact.tasks.kinds import StructureTask, UnitTask
from prosact.tasks.system import System
from prosact.training.checkpoints import open_model
from prosact.training.config.schema import DistillationConfig, TrainConfig
from prosact.training.data.corpus import HELD_OUT_SPLITS, fitted_task_and_splits, read_corpus

log = logging.getLogger(__name__)

_CPU = torch.device("cpu")
_LABELS_SHOWN = 8


@dataclass(frozen=True)
class Distillation:
    """A teacher, and the conversations that it labels. The fields are the `distil` keys."""

    teacher_dir: str
    data: str | None
    root: str | None

    @classmethod
    def from_config(cls, config: DistillationConfig) -> "Distillation | None":
        """The distillation that the config asks for, or None if it asks for none.

        Raises:
            ProsactError: The teacher or the conversations are missing.
        """
        if config == DistillationConfig():
            return None
        if not (config.teacher_dir and (config.data or config.root)):
            raise ProsactError(
                "Distillation needs a model and text for it to label. Give distil.teacher_dir=, "
                "and a corpus as distil.data= or a folder of transcripts as distil.root=."
            )
        return cls(config.teacher_dir, config.data, config.root)

    def credit(self) -> dict[str, str]:
        """The title and licence of the labelled conversations, for the model card."""
        source = reader_of(self.data or "folder").SOURCE
        return {"corpus": source.title, "licence": source.licence}

    def label(
        self, task: Task, splits: Splits, device: torch.device = _CPU, *, trust_code: bool = False
    ) -> list[Conversation]:
        """The further conversations, with the teacher's answers as their reference.

        Args:
            task: The run's task, already fitted.
            splits: The run's own conversations.
            device: Where the teacher runs.
            trust_code: Whether the teacher may import classes that are not part of prosact.

        Raises:
            ProsactError: The teacher does not fit the task, or the conversations cannot be used.
        """
        teacher = self._teacher(task, device, trust_code)
        conversations = self._conversations(device)
        _refuse_held_out(conversations, splits)
        if isinstance(task, UnitTask):
            _require_units(conversations)

        labelled = []
        for conversation in with_progress(conversations, "Labelling"):
            [answer] = predict_all(teacher, [teacher.task.without_reference(conversation)])
            if task.has_reference(answer):
                labelled.append(answer)
        left_out = len(conversations) - len(labelled)
        if left_out:
            log.warning(
                "Left out %d conversations to which the teacher gave no %s.", left_out, task.needs
            )
        log.info("The teacher labelled %d more conversations.", len(labelled))
        return labelled

    def _teacher(self, task: Task, device: torch.device, trust_code: bool) -> System:
        if not isinstance(task, StructureTask):
            raise ProsactError(
                f"task={task.name} cannot be distilled, since a prediction cannot stand in for "
                "its reference. Drop distil.*."
            )
        teacher = open_model(self.teacher_dir, device, trust_code=trust_code).system
        if teacher.task.name != task.name:
            raise ProsactError(
                f"The teacher is a {teacher.task.name} model, and this run has task={task.name}. "
                "Use the same task."
            )
        foreign_labels = [label for label in teacher.task.labels if label not in task.labels]
        if foreign_labels:
            raise ProsactError(
                "The teacher gives labels that the train split lacks: "
                f"{', '.join(foreign_labels[:_LABELS_SHOWN])}. "
                "Use a teacher that was trained on the same labels."
            )
        return teacher

    def _conversations(self, device: torch.device) -> list[Conversation]:
        if self.data:
            # Punctuation helps a teacher, even where the student never sees it.
            settings = {"name": self.data, "root": self.root, "text": "written"}
            return read_corpus(settings, device, ["train"], group="distil")["train"]
        folder = Path(str(self.root)).expanduser().absolute()
        conversations = read_transcripts(folder, TRANSCRIPT_SUFFIXES, read, None)
        if not conversations:
            raise FileError(folder, "is not a folder of transcripts. Check distil.root=.")
        return conversations


def read_run_corpus(config: TrainConfig, device: torch.device) -> tuple[Task, Splits]:
    """The fitted task and the splits of a run. Train has any teacher's conversations too.

    Raises:
        ProsactError: The corpus cannot be read, or a split has nothing for the task.
    """
    distillation = Distillation.from_config(config.distil)
    task, splits = fitted_task_and_splits(config, device)
    if distillation is None:
        return task, splits
    labelled = distillation.label(task, splits, device, trust_code=config.trust_code)
    return task, splits | {"train": splits["train"] + labelled}


def _refuse_held_out(conversations: list[Conversation], splits: Splits) -> None:
    """Compares names, since two editions of a corpus differ in their words."""
    names = {conversation.id for conversation in conversations}
    for split in HELD_OUT_SPLITS:
        for held_out in splits[split]:
            if held_out.id in names:
                raise ProsactError(
                    f"{held_out.id} is in the {split} split and in the text of distil.*, so its "
                    "scores would be too good. Remove it there, or rename it if it is another "
                    "conversation."
                )


def _require_units(conversations: list[Conversation]) -> None:
    for conversation in conversations:
        if not conversation.units:
            raise ProsactError(
                f"{conversation.id} has no units for the teacher to tag. Find them with "
                "`prosact predict`, or use task=joint."
            )
