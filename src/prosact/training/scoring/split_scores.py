"""Scores a network on dev or test, a conversation at a time, on one process or several."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

import numpy as np
import torch
from torch import Tensor

from prosact.conversation import Conversation
from prosact.neural.batch import Prepared
from prosact.neural.decoding import chain_grids, decode, score_positions
from prosact.neural.devices import copy_to_device
from prosact.neural.network import Network
from prosact.neural.objective import Objective
from prosact.tasks.base import Decoded
from prosact.training.data.examples import HeldOutConversation
from prosact.training.distributed.processes import ProcessGroup
from prosact.training.scoring.scorers import Scorers, metrics_among, own_metric_scores


@dataclass(frozen=True)
class _Result:
    """What one process found for a conversation, in a form that it can send to the others."""

    scores: Tensor  # what `score_positions` gives, on the host
    path: np.ndarray
    posteriors: np.ndarray
    loss: float


class SplitScores:
    """Collects what the network finds in each conversation, and then works out the figures."""

    def __init__(self, network: Network, objective: Objective) -> None:
        self._network = network
        self._objective = objective
        self._results: dict[int, _Result] = {}  # by the conversation's number

    def add(self, conversation: HeldOutConversation) -> None:
        """Scores and decodes one conversation."""
        prepared = conversation.prepared
        with _in_float32(self._network):
            scores = score_positions(self._network, prepared)
            decoded = _decode(self._network, prepared, scores)
            heads = self._network.side_heads
            states = heads.for_conversation(heads.split(scores), prepared.positions.conversation)
            loss = self._summed_loss(prepared, self._objective.adjusted(states))
        result = _Result(scores.cpu(), decoded.path, decoded.posteriors, loss)
        self._results[conversation.number] = result

    def compute(
        self,
        split: Sequence[HeldOutConversation],
        processes: ProcessGroup,
        scorers: Scorers,
        *,
        calibrate: bool,
    ) -> dict[str, float]:
        """The loss and the metrics of what all the processes have added since the last call.

        Args:
            split: All the conversations that may have been added.
            processes: The processes that have shared them out. Each must make this call.
            scorers: The config's scorers.
            calibrate: Whether to set the task's thresholds from these conversations first.
        """
        shares = processes.gather(self._results)
        self._results = {}
        # A conversation that evened out the shares is counted once.
        by_number = {number: result for share in shares for number, result in share.items()}
        results = dict(sorted(by_number.items()))
        references = [split[number].reference for number in results]
        decoded = [self._as_decoded(split[number].prepared, results[number]) for number in results]

        task = self._network.task
        if calibrate:
            task.calibrate(decoded, references)
        total_loss = sum(result.loss for result in results.values())
        num_positions = sum(len(result.path) for result in results.values())
        scores = {"loss": total_loss / num_positions}
        scores |= self._task_scores(decoded, references, processes)
        if metrics_among(scorers):
            scores |= own_metric_scores(scorers, list(map(task.annotate, decoded)), references)
        return scores

    def _summed_loss(self, prepared: Prepared, scores: Tensor) -> float:
        device = scores.device
        targets = torch.as_tensor(prepared.targets, device=device)
        contexts = torch.as_tensor(prepared.contexts, device=device)
        total = scores.new_zeros(())
        for rows, mask in chain_grids(prepared.positions):
            rows, mask = copy_to_device([rows, mask], device)
            total += self._network.chain.loss(
                scores[rows], targets[rows], mask, contexts=contexts[rows], reduction="sum"
            )
        return total.item()

    def _as_decoded(self, prepared: Prepared, result: _Result) -> Decoded:
        network = self._network

        def posteriors_given(allowed: np.ndarray) -> np.ndarray:
            scores = result.scores.to(network.device)
            return _decode(network, prepared, scores).posteriors_given(allowed)

        return Decoded(
            prepared.positions,
            result.path,
            result.posteriors,
            posteriors_given,
            function_scores=network.side_heads.split(result.scores).functions.numpy(),
        )

    def _task_scores(
        self, decoded: list[Decoded], references: list[Conversation], processes: ProcessGroup
    ) -> dict[str, float]:
        """Each process counts the errors in a share of the conversations, and all add them up."""
        task = self._network.task
        # The metric stays on the host, since it counts in float64, which some devices lack.
        own_metric = task.validation_metric(sync_on_compute=False)
        for number in range(processes.rank, len(decoded), processes.size):
            own_metric.update(task.annotate(decoded[number]), references[number])

        metric, *other_metrics = processes.gather(own_metric)
        for other in other_metrics:
            metric.merge_state(other)
        scores: Mapping[str, Tensor] = metric.compute()
        return {name: value.item() for name, value in scores.items() if name in task.metrics}


def answer(network: Network, conversation: HeldOutConversation) -> Conversation:
    """The conversation with the network's units, labels or topics in place of the reference's."""
    with _in_float32(network):
        scores = score_positions(network, conversation.prepared)
        return network.task.annotate(_decode(network, conversation.prepared, scores))


def _decode(network: Network, prepared: Prepared, scores: Tensor) -> Decoded:
    return decode(network.chain, network.task, prepared.positions, scores)


def _in_float32(network: Network) -> torch.autocast:
    """The exported model will run without autocast."""
    return torch.autocast(network.device.type, enabled=False)
