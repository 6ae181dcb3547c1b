"""Trains a classic system, and scores each of its parts beside the whole."""

import shutil
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from prosact.base.settings import parse_settings
from prosact.base.storage import write_text
from prosact.classic.features.observations import Observations
from prosact.classic.system import ClassicSystem
from prosact.conversation import Conversation
from prosact.corpora.loading import load_corpus
from prosact.corpora.source import Splits
from prosact.errors import ProsactError, require_choice
from prosact.evaluation.splits import Evaluation, evaluate_split, scores_for
from prosact.formats.tables.writing import as_csv
from prosact.inference.folder import save
from prosact.metrics.counts import total
from prosact.prosody.tracker_versions import FIRST_TRACKER
from prosact.tasks.base import Decoded, Positions, Task
from prosact.tasks.segment import JointTask
from prosact.training.config.schema import ClassicSettings

ScoresByName = dict[str, dict[str, float]]


@dataclass
class _Replay:
    """A system that answers from observations which already hold the parts' scores."""

    system: ClassicSystem
    observations: Sequence[Observations]
    task: Task
    uses_audio: bool = False

    def decode_all(self, conversations: Sequence[Positions]) -> Iterator[Decoded]:
        return map(self.system.decode, self.observations)

    def summary(self) -> dict[str, str]:
        return self.system.summary()


class ClassicRun:
    """The steps of a run that are particular to a classic system. Call them in order.

    Args:
        config: The run's whole config.
        seed: The seed of all random choices.

    Raises:
        ProsactError: If the `model` or `prosody` group does not suit a classic system.
    """

    def __init__(self, config: Mapping[str, Any], seed: int) -> None:
        self._settings = parse_settings(ClassicSettings, config["model"], "model")
        self._prosody = config["prosody"]
        self._text = config["data"]["text"]
        self._seed = seed
        self._cross_validation: ScoresByName = {}
        require_choice("prosody", self._prosody["name"], ("none", "timing", "features"))

    def fit(self, task: Task, splits: Splits) -> None:
        """Trains the system, after cross-validating it if the config asks for that."""
        if self._settings.folds:
            self._cross_validate(task, splits, self._settings.folds)
        self._system, self._dev = self._train(task, splits["train"], splits["dev"])

    def export(self, provenance: Mapping[str, Any], folder: Path) -> None:
        """Stores the model in `folder`, and the parts' own files in `parts/` beside it."""
        shutil.rmtree(folder, ignore_errors=True)  # A resumed run has a model there already.
        save(self._system, provenance, folder)
        self._parts_folder = folder.parent / "parts"
        for name, part in self._system.parts.items():
            for ending, text in part.files(self._dev).items():
                write_text(self._parts_folder / f"{name}{ending}", text)

    def with_parts(self, results: Mapping[str, Evaluation]) -> dict[str, Evaluation]:
        """Adds to each split's evaluation the scores that each part would get as the output.

        If the task labels given units, each part's confusions go to `parts/confusions.csv`.
        """
        observations = {"dev": self._dev, "test": self._system.observe(results["test"].references)}
        by_split: dict[str, ScoresByName] = {split: {} for split in results}
        confusions: list[list[str]] = []
        for name in self._system.parts:
            system = self._system.with_output(name)
            system.calibrate(self._dev)
            for split, result in results.items():
                replay = _Replay(system, observations[split], system.task)
                evaluation = evaluate_split(replay, result.references, with_baselines=False)
                by_split[split][name] = evaluation.scores
                if not isinstance(system.task, JointTask):
                    for labels, count in Counter(evaluation.label_pairs()).items():
                        confusions.append([name, split, *labels, str(count)])
        if confusions:
            header = ["part", "split", "true", "predicted", "count"]
            write_text(self._parts_folder / "confusions.csv", as_csv([header, *confusions]))
        return {
            split: replace(result, parts=by_split[split] | self._cross_validation)
            for split, result in results.items()
        }

    def _train(
        self, task: Task, train: Sequence[Conversation], dev: Sequence[Conversation]
    ) -> tuple[ClassicSystem, list[Observations]]:
        """A trained system, and dev with the scores that the parts have given it."""
        settings = self._settings
        shared = {
            "title": settings.title,
            "output": settings.output,
            "prosody": self._prosody["name"],
            "pitch_tracker": self._prosody.get("pitch_tracker", FIRST_TRACKER),
            "without": self._prosody.get("without", []),
            "lexicon": settings.lexicon | {"text": self._text},
        }
        system = ClassicSystem(task, shared, settings.parts)
        outside = [
            load_corpus({"name": name, "root": root, "text": self._text})["train"]
            for name, root in settings.outside.items()
        ]
        observed_dev = system.observe(dev)
        system.fit(system.observe(train), observed_dev, self._seed, outside)
        return system, observed_dev

    def _cross_validate(self, task: Task, splits: Splits, folds: int) -> None:
        train = splits["train"]
        if len(train) < folds:
            raise ProsactError(
                f"model.folds={folds} needs as many train conversations, "
                f"and there are {len(train)}."
            )
        counts = []
        for fold in range(folds):
            others = [item for number, item in enumerate(train) if number % folds != fold]
            system, _ = self._train(task, others, splits["dev"])
            counts += evaluate_split(system, train[fold::folds]).counts
        self._cross_validation = {f"{folds} folds of train": scores_for(task, total(counts))}
