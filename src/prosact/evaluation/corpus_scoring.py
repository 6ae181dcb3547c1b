"""Scores a trained model on a corpus, from the reference's words or from harder input."""

import logging
from collections.abc import Collection, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path

from prosact.alignment.projection import with_reference_units
from prosact.augmentation import without
from prosact.conversation import Conversation
from prosact.corpora.recognised import read_recognised
from prosact.corpora.source import Splits
from prosact.errors import ProsactError
from prosact.evaluation.splits import (
    Evaluation,
    Share,
    evaluate_split,
    report_unseen_labels,
    with_reference,
)
from prosact.inference.model import predict_all
from prosact.tasks.segment import JointTask
from prosact.tasks.system import System
from prosact.tasks.tag import TagTask

log = logging.getLogger(__name__)


class CorpusEvaluator:
    """A model, and the conditions under which it is scored.

    Args:
        system: The model.
        segmenter: A `boundary` or `joint` model that runs first, and finds the units.
        recogniser_output: A file or folder with words to run on in place of the reference's.
        hidden_inputs: What the models go without: any of `augmentation.INPUTS`.
        given_units: Whether a `joint` model labels the reference's units.
        share: Runs a prediction over conversations, of which each process may take a part.

    Raises:
        ProsactError: The conditions do not fit the models' tasks.
    """

    def __init__(
        self,
        system: System,
        *,
        segmenter: System | None,
        recogniser_output: Path | None,
        hidden_inputs: Collection[str],
        given_units: bool,
        share: Share,
    ) -> None:
        if segmenter is not None and (system.task.per_word or not segmenter.task.per_word):
            raise ProsactError(
                "segmenter_dir= takes a boundary or joint model, and model_dir= then a tag or "
                "topic model."
            )
        if given_units:
            if not isinstance(system.task, JointTask):
                raise ProsactError(
                    "given_units=true is for a joint model on its own. A tag model always takes "
                    "given units."
                )
            system.task.keep_units = True
        self._system = system
        self._segmenter = segmenter
        self._recogniser_output = recogniser_output
        self._hidden_inputs = hidden_inputs
        self._given_units = given_units
        self._share = share

    def score(self, corpus: Splits) -> dict[str, Evaluation]:
        """Scores each split. One that the recogniser's output lacks altogether is left out.

        Raises:
            ProsactError: A split has no reference for the task, or nothing is left to score.
        """
        task = self._system.task
        recognised = None
        if self._recogniser_output is not None:
            recognised = read_recognised(self._recogniser_output)

        results = {}
        for split, conversations in corpus.items():
            references = self._hide(with_reference(task, split, conversations))
            inputs = None
            if recognised is not None:
                references = _those_recognised(references, recognised, split)
                heard = [replace(recognised[item.id], audio=item.audio) for item in references]
                inputs = self._hide(heard)
            if references:
                report_unseen_labels(task, split, references)
                results[split] = self._score_split(references, inputs)
        if not results:
            raise ProsactError(
                f"asr={self._recogniser_output} has no dev or test conversation of the corpus. "
                "Ids must match."
            )
        return results

    def _hide(self, conversations: Sequence[Conversation]) -> list[Conversation]:
        return [without(conversation, self._hidden_inputs) for conversation in conversations]

    def _score_split(
        self, references: list[Conversation], recognised: list[Conversation] | None
    ) -> Evaluation:
        task = self._system.task
        inputs = recognised or references
        if self._segmenter is not None:
            blind = [self._segmenter.task.without_reference(item) for item in inputs]
            segmented = self._share(partial(predict_all, self._segmenter), blind)
            # Together, a segmenter and a tagger do the work of a joint model.
            two_steps = JointTask if task.labels else None
            return evaluate_split(self._system, references, segmented, two_steps, self._share)

        if recognised is not None and (self._given_units or not task.per_word):
            inputs = list(map(with_reference_units, references, recognised))
        scored_as = TagTask if self._given_units else None
        return evaluate_split(self._system, references, inputs, scored_as, self._share)


def _those_recognised(
    references: list[Conversation], recognised: Collection[str], split: str
) -> list[Conversation]:
    kept = [reference for reference in references if reference.id in recognised]
    if len(kept) < len(references):
        log.warning(
            "asr= lacks %d of the %d %s conversations, which are left out.",
            len(references) - len(kept),
            len(references),
            split,
        )
    return kept
