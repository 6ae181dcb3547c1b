"""Reads the corpus of a run, and makes the task and the splits from it."""

import logging
from collections.abc import Mapping, Sequence
from functools import partial
from typing import Any

import torch

from prosact.base.cache import code_digest
from prosact.conversation import Conversation
from prosact.corpora.loading import load_corpus
from prosact.corpora.source import SPLITS, Splits
from prosact.corpora.word_times import fill_word_times
from prosact.evaluation.splits import report_unseen_labels, with_reference
from prosact.speech.forced_alignment import ALIGNER, align
from prosact.tasks import build_task
from prosact.tasks.base import Task
from prosact.training.config.schema import TrainConfig

log = logging.getLogger(__name__)

HELD_OUT_SPLITS = ("dev", "test")


def read_corpus(
    settings: Mapping[str, Any],
    device: torch.device,
    splits: Sequence[str] = SPLITS,
    group: str = "data",
) -> Splits:
    """Reads splits of a corpus, and aligns the recordings that its reader has no word times for.

    Args:
        settings: The `data` group. Its `_target_` is imported, so it must be trusted.
        device: Where the aligner runs.
        splits: The splits that are wanted.
        group: The config group in which the user sets the root, for messages.
    """
    corpus = load_corpus(settings, group, trust_code=True)
    wanted = {split: corpus[split] for split in splits}
    return with_word_times(wanted, device)


def with_word_times(splits: Splits, device: torch.device) -> Splits:
    """The splits, with times for the recordings that their reader has marked for alignment."""
    method = f"{ALIGNER} {code_digest('speech/forced_alignment', 'speech/ctc')}"
    return fill_word_times(splits, partial(align, device=str(device)), method)


def fitted_task_and_splits(config: TrainConfig, device: torch.device) -> tuple[Task, Splits]:
    """The task, fitted to the train split, and the conversations that are annotated for it.

    Raises:
        ProsactError: The corpus cannot be read, or a split has nothing for the task.
    """
    corpus = read_corpus(config.data, device)
    task = build_task(_task_settings(config, corpus["train"]), trust_code=True)
    splits = {split: with_reference(task, split, corpus[split]) for split in SPLITS}
    task.fit(splits["train"])
    for split in HELD_OUT_SPLITS:
        report_unseen_labels(task, split, splits[split])
    log.info(", ".join(f"{split}: {len(splits[split])} conversations" for split in SPLITS))
    return task, splits


def _task_settings(config: TrainConfig, train: Sequence[Conversation]) -> dict[str, Any]:
    """The `task` group, with a decision in place of `turns: null`."""
    settings = dict(config.task)
    if "turns" in settings and settings["turns"] is None:
        # Turn marks are timing, so a model of words alone goes without them. But in a user's
        # untimed files they are part of the text.
        words = (word for conversation in train for word in conversation.words)
        is_untimed = all(word.start is None for word in words)
        is_users_text = is_untimed and config.data["name"] == "folder"
        settings["turns"] = config.prosody["name"] != "none" or is_users_text
    return settings
