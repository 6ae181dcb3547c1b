"""Maximum entropy ranking of the speakers whom a unit may answer (Galley et al. 2004, 3.2)."""

from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from prosact.classic.features.observations import Observations, joined_targets
from prosact.classic.features.templates import Indicators, keys_of, length_class
from prosact.classic.log_scores import log_normalise
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.linear import LinearPart
from prosact.prosody.table import FeatureTable
from prosact.tasks.link import LinkTask

_NO_CANDIDATE_LOGIT = -1e4
_NO_WORD = -1


@dataclass(kw_only=True)
class AddresseeRanker(LinearPart):
    """Scores each pair of a unit and a candidate, and normalises over the unit's candidates.

    A candidate is another speaker's latest unit, and its rank says how recent it is. The features
    are fixed: the task's cues about the pair, and the words at the edges of both units.
    """

    tasks = (LinkTask,)

    def read_features(self, observed: Observations) -> tuple[Indicators, FeatureTable]:
        """Returns features with a row for each unit and rank, in which the rank runs fastest."""
        cues = observed.positions.cues
        num_ranks = observed.task.num_states
        names = [name.removeprefix("0_") for name in cues if name.startswith("0_")]
        columns = {}
        for name in names:
            by_rank = [cues[f"{rank}_{name}"] for rank in range(num_ranks)]
            columns[name] = np.column_stack(by_rank).ravel()
        return _lexical_features(observed), FeatureTable.of(columns, len(observed) * num_ranks)

    def fit(self, data: TrainingData) -> None:
        """Maximises the probability of the true addressee, on the units that have one."""
        num_ranks = data.task.num_states
        targets = joined_targets(data.train)
        labelled = targets >= 0
        matrix = self.fit_columns(data.train)[labelled.repeat(num_ranks)]
        candidates = np.vstack([_candidates(observed) for observed in data.train])
        no_candidate = torch.from_numpy(candidates[labelled] < 0)
        true_ranks = torch.from_numpy(targets[labelled])

        def loss_of(logits: Tensor) -> Tensor:
            by_unit = logits.view(-1, num_ranks).masked_fill(no_candidate, _NO_CANDIDATE_LOGIT)
            return torch.nn.functional.cross_entropy(by_unit, true_ranks, reduction="sum")

        self.minimise(matrix, 1, loss_of)

    def scores(self, observed: Observations) -> np.ndarray:
        """Returns the log probability of each rank, of shape (units, ranks)."""
        logits = self.logits(observed).reshape(len(observed), observed.task.num_states)
        return log_normalise(np.where(_candidates(observed) < 0, _NO_CANDIDATE_LOGIT, logits))


def _candidates(observed: Observations) -> np.ndarray:
    """The number of the unit at each rank, or -1, of shape (units, ranks)."""
    task = observed.task
    assert isinstance(task, LinkTask)
    return observed.cached("candidates", lambda: task.candidates(observed.positions.conversation))


def _lexical_features(observed: Observations) -> Indicators:
    candidates = _candidates(observed)
    rows = np.flatnonzero(candidates.ravel() >= 0)
    reply, rank = np.divmod(rows, candidates.shape[1])
    candidate = candidates.ravel()[rows]

    words = observed.positions.words
    tokens = observed.tokens("words")
    first_word = np.nan_to_num(words.first(tokens), nan=_NO_WORD).astype(np.int64)
    last_word = np.nan_to_num(words.last(tokens), nan=_NO_WORD).astype(np.int64)
    length = length_class(words.lengths)
    templates = {
        "rank": [rank],
        "rank, reply": [rank, first_word[reply]],
        "rank, lengths": [rank, length[reply], length[candidate]],
        "opens": [first_word[candidate]],
        "closes": [last_word[candidate]],
        "edges": [first_word[candidate], last_word[candidate], length[candidate].clip(max=2)],
        "opens, reply": [first_word[candidate], first_word[reply]],
        "closes, reply": [last_word[candidate], first_word[reply]],
    }
    for name, columns in templates.items():
        yield rows, keys_of(name, *columns)
