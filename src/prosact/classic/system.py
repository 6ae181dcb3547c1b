"""A classic system: builds its parts from a config, and trains, runs and stores them."""

import logging
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from copy import copy, deepcopy
from dataclasses import replace
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from prosact.base.settings import dump_settings, parse_settings
from prosact.classic.features import accents
from prosact.classic.features.observations import Observations, joined_targets
from prosact.classic.features.shared import SharedModels
from prosact.classic.part import NothingToLearnError, Part, TrainingData
from prosact.classic.parts import kind_of, part_class
from prosact.conversation import Conversation
from prosact.errors import ProsactError, require_choice
from prosact.prosody.features import word_features
from prosact.prosody.table import FeatureTable
from prosact.prosody.tracks import check_coverage, compute_tracks
from prosact.tasks import build_task
from prosact.tasks.base import Decoded, Positions, Task
from prosact.tasks.kinds import AudioTask
from prosact.tasks.prosodic import NEEDS_FOR_FEATURES, has_audio, has_features
from prosact.tasks.system import announce_lack

log = logging.getLogger(__name__)

_HELD_OUT_EVERY = 4  # One conversation in so many is kept from the parts that train on `most`.


class _Requirement(NamedTuple):
    """An input that a kind of prosody needs."""

    prosody: str
    description: str
    is_met: Callable[[Positions], bool]


_TIMES = _Requirement("timing", "word times", lambda positions: positions.timeline.timed)
_PITCH = _Requirement("features", NEEDS_FOR_FEATURES, has_features)
_REQUIREMENTS = {"none": [], "timing": [_TIMES], "features": [_TIMES, _PITCH]}


class ClassicSystem:
    """A sequence of parts, one of which gives the system's answer.

    Args:
        task: The task to do.
        shared: The fields of `SharedModels`.
        parts: The settings of each part, by its name. Their key `name` gives the kind of part. A
            part whose settings are None is left out.
        arrays: The arrays that the settings of a stored model refer to.

    Raises:
        ProsactError: If a setting is not valid, if a part cannot do the task, or if a part reads
            one that does not come before it.
    """

    def __init__(
        self,
        task: Task,
        shared: Mapping[str, Any],
        parts: Mapping[str, Any],
        arrays: Mapping[str, np.ndarray] | None = None,
    ) -> None:
        self.task = task
        self.shared = parse_settings(SharedModels, shared, "model", arrays)
        self.parts: dict[str, Part] = {}
        for name, settings in parts.items():
            if settings is not None:
                self.parts[name] = self._build_part(name, settings, arrays)
        require_choice("model.output", self.shared.output, tuple(self.parts))

    def _build_part(
        self, name: str, settings: Any, arrays: Mapping[str, np.ndarray] | None
    ) -> Part:
        key = f"model.parts.{name}"
        if not isinstance(settings, Mapping) or not re.fullmatch(r"\w+", str(name)):
            raise ProsactError(f"{key} needs a plain name, and settings such as {{name: tree}}.")
        kind = part_class(settings.get("name", ""), f"{key}.name")
        part = parse_settings(kind, settings, key, arrays)
        if part.tasks and type(self.task) not in part.tasks:
            choices = ", ".join(task.name for task in part.tasks)
            raise ProsactError(f"{key} cannot do task={self.task.name}. Choose from: {choices}.")
        for other in part.needs:
            if other not in self.parts:
                raise ProsactError(f"{key} reads the part {other}, which does not come before it.")
        return part

    @property
    def uses_audio(self) -> bool:
        """Whether the system reads a conversation's recording, if it has one."""
        return self.shared.prosody == "features" or isinstance(self.task, AudioTask)

    def observe(self, references: Sequence[Conversation]) -> list[Observations]:
        """Prepares labelled conversations for training or scoring. The parts see no label."""
        observations = []
        for reference in references:
            positions = self.task.positions(self.task.without_reference(reference))
            observations.append(
                Observations(self.shared, self.parts, self.task, positions, reference)
            )
        return observations

    def fit(
        self,
        train: Sequence[Observations],
        dev: Sequence[Observations],
        seed: int = 0,
        outside: Sequence[Sequence[Conversation]] = (),
    ) -> None:
        """Trains the shared models and then each part in turn, and calibrates the output on dev.

        A part that is there only for comparison is left out, with a warning, if the data gives it
        nothing to learn from.

        Args:
            train: What `observe` made of the train split.
            dev: What `observe` made of the dev split.
            seed: The seed of all random choices.
            outside: Other corpora, whose text a language model may use.

        Raises:
            ProsactError: If the train split lacks an input that the system needs.
        """
        self._fit_shared(train, [item for corpus in outside for item in corpus])
        random = np.random.default_rng(seed)
        for name, part in list(self.parts.items()):
            if any(other not in self.parts for other in part.needs):
                self._leave_out(name, "It reads a part that was left out.")
                continue
            log.info("Training %s", name)
            share = _share_of(train, part.trains_on)
            try:
                part.fit(TrainingData(self.task, self.shared.lexicon, share, dev, random, outside))
            except NothingToLearnError as error:
                if name in self.needed_parts():
                    raise
                self._leave_out(name, str(error))
        self.calibrate(dev)

    def _leave_out(self, name: str, reason: str) -> None:
        log.warning("Left out the part %s, which the output does not need. %s", name, reason)
        del self.parts[name]

    def _fit_shared(self, train: Sequence[Observations], outside: Sequence[Conversation]) -> None:
        conversations = [observed.positions for observed in train]
        for requirement in _REQUIREMENTS[self.shared.prosody]:
            if not any(requirement.is_met(positions) for positions in conversations):
                raise ProsactError(
                    f"prosody={requirement.prosody} needs {requirement.description}, "
                    "and the train split has none. Choose another prosody=."
                )
        self._prepare_inputs(conversations)
        streams = {stream for part in self.parts.values() for stream in part.streams}
        self.shared.fit(conversations, streams, outside)
        if "accents" in streams:
            self._fit_accents(train)
        states = joined_targets(train)
        counts = np.bincount(states[states >= 0], minlength=self.task.num_states)
        self.shared.state_counts = counts.tolist()

    def _fit_accents(self, train: Sequence[Observations]) -> None:
        """Trains the labeller on the words' own labels, or else on what their prosody shows."""
        labels = [accents.given_labels(observed.positions) for observed in train]
        if all(np.isnan(own).all() for own in labels):
            labels = [self._measured_accents(observed.positions) for observed in train]
        if all(np.isnan(own).all() for own in labels):
            log.warning("The train split has no accents and no word times, so none is predicted.")
        texts = [
            accents.LabelledText(observed.accent_context(), own)
            for observed, own in zip(train, labels, strict=True)
        ]
        sizes = (self.shared.lexicon.size("words"), self.shared.lexicon.size("pos"))
        self.shared.accents = accents.AccentLabeller.fit(texts, accents.num_context_columns(sizes))

    def _measured_accents(self, positions: Positions) -> np.ndarray:
        conversation = positions.conversation
        acoustics = FeatureTable.of({}, len(conversation.words))
        if self.uses_audio:
            tracker = self.shared.pitch_tracker
            acoustics = word_features(conversation, positions.timeline, None, tracker)
        return accents.measured_labels(positions, acoustics)

    def calibrate(self, dev: Sequence[Observations]) -> None:
        """Sets the task's thresholds and its scaling of confidences for the output part."""
        references = [observed.reference for observed in dev if observed.reference]
        self.task.calibrate([self.decode(observed) for observed in dev], references)

    def with_output(self, name: str) -> "ClassicSystem":
        """Returns the same parts with another as the output. Call `calibrate` on the result."""
        other = copy(self)
        other.task = deepcopy(self.task)
        other.shared = replace(self.shared, output=name)
        return other

    def needed_parts(self) -> list[str]:
        """Lists the output and the parts that it rests on, in the order in which they run."""
        needed = {self.shared.output}
        for name in reversed(self.parts):
            if name in needed:
                needed.update(self.parts[name].needs)
        return [name for name in self.parts if name in needed]

    def decode(self, observed: Observations) -> Decoded:
        """Runs the output part on one conversation."""
        if len(observed) == 0:
            return observed.decoded(np.zeros((0, self.task.num_states)))
        output = self.parts[self.shared.output]
        decoded = observed.decoded(observed.scores_of(output))
        return replace(decoded, amend=partial(output.amend, observed))

    def decode_all(self, conversations: Sequence[Positions]) -> Iterator[Decoded]:
        """Runs the system on new conversations, and says which of them lack an input."""
        self._prepare_inputs(conversations)
        return (
            self.decode(Observations(self.shared, self.parts, self.task, positions))
            for positions in conversations
        )

    def _prepare_inputs(self, conversations: Sequence[Positions]) -> None:
        """Tells the user of missing inputs, and tracks pitch in all the recordings at once."""
        for requirement in _REQUIREMENTS[self.shared.prosody]:
            lacking = [item for item in conversations if not requirement.is_met(item)]
            announce_lack(lacking, requirement.description, requirement.prosody)
        if self.uses_audio:
            recorded = [item.conversation for item in conversations if has_audio(item)]
            for conversation in recorded:
                check_coverage(conversation)
            compute_tracks(recorded, self.shared.pitch_tracker)

    def summary(self) -> dict[str, str]:
        """Returns rows for the model card."""
        return {
            "system": self.shared.title,
            "text": self.shared.lexicon.text,
            "prosody": self.shared.prosody,
            "parts": ", ".join(self.needed_parts()),
        }

    def stored(self) -> tuple[dict[str, Any], dict[str, np.ndarray]]:
        """Returns JSON and arrays for `restore`, without the parts that the output does not use."""
        arrays: dict[str, np.ndarray] = {}
        parts = {}
        for name in self.needed_parts():
            part = self.parts[name]
            parts[name] = {"name": kind_of(part), **dump_settings(part, arrays)}
        shared = dump_settings(self.shared, arrays)
        return {"task": self.task.describe(), "shared": shared, "parts": parts}, arrays

    @classmethod
    def restore(
        cls, stored: Mapping[str, Any], arrays: Mapping[str, np.ndarray]
    ) -> "ClassicSystem":
        """Rebuilds a system from what `stored` returned."""
        return cls(build_task(stored["task"]), stored["shared"], stored["parts"], arrays)


def _share_of(train: Sequence[Observations], share: str) -> Sequence[Observations]:
    """The conversations for a part whose `trains_on` is `share`."""
    if share == "most":
        return [item for number, item in enumerate(train, 1) if number % _HELD_OUT_EVERY != 0]
    if share == "rest" and len(train) >= _HELD_OUT_EVERY:
        return train[_HELD_OUT_EVERY - 1 :: _HELD_OUT_EVERY]
    return train
