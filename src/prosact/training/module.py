"""The Lightning module."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Self

import numpy as np
import pytorch_lightning as pl
import torch
from torch import Tensor

from prosact.neural.batch import Batch, Prepared
from prosact.neural.decoding import chain_grids, decode, score_positions
from prosact.neural.devices import copy_to_device
from prosact.neural.network import Network
from prosact.tasks.base import Decoded
from prosact.training.checkpoints import add_description, read_checkpoint
from prosact.training.data import DevConversation
from prosact.training.monitor import DEV_LOSS
from prosact.training.optimization import Optimization
from prosact.training.processes import SINGLE_PROCESS, ProcessGroup


@dataclass(frozen=True)
class _DevResult:
    """What one process found for a dev conversation, in a form that it can send to the others."""

    scores: Tensor  # (positions, states), on the host
    path: np.ndarray
    posteriors: np.ndarray
    loss: float


class ChainModule(pl.LightningModule):
    """Trains a `Network` on the loss of its chain layer, and scores it on dev.

    It logs `train/loss`, `dev/loss` and, as `dev/NAME`, each of the task's metrics.

    Args:
        network: The model. It stays available as `network`.
        optimization: How to train it. A module that is loaded from a checkpoint has none.
        provenance: What the model remembers of its run.
        processes: The processes that share dev out.
    """

    def __init__(
        self,
        network: Network,
        optimization: Optimization | None = None,
        provenance: Mapping[str, Any] | None = None,
        processes: ProcessGroup = SINGLE_PROCESS,
    ) -> None:
        super().__init__()
        self.network = network
        self.provenance = dict(provenance or {})
        self._optimization = optimization
        self._processes = processes
        self._dev_results: dict[int, _DevResult] = {}

    @classmethod
    def load_from_checkpoint(  # type: ignore[override]
        cls,
        checkpoint_path: str | Path,
        map_location: str | torch.device | None = None,
        hparams_file: None = None,
        strict: bool | None = None,
        weights_only: bool | None = None,
        *,
        trust_code: bool = False,
    ) -> Self:
        """The module in a checkpoint, with the averaged weights, in evaluation mode.

        Args:
            checkpoint_path: A checkpoint that `prosact train` wrote.
            map_location: The device to put the module on. By default it is the CPU.
            hparams_file: Not needed, since a checkpoint describes its own network.
            strict: Not needed, since the network is built to fit the weights.
            weights_only: Not needed. Only tensors and plain values are read, unless `trust_code`.
            trust_code: Whether the checkpoint may import classes that are not part of prosact.

        Raises:
            ProsactError: The file is not such a checkpoint, or it needs `trust_code`.
        """
        checkpoint = read_checkpoint(Path(checkpoint_path), trust_code=trust_code)
        network = checkpoint.build_network(trust_code=trust_code)
        return cls(network, provenance=checkpoint.provenance).to(map_location or "cpu").eval()

    def forward(self, batch: Batch) -> Tensor:
        """The scores of the batch's positions, of shape (positions, states)."""
        scores: Tensor = self.network(batch)
        return scores

    def training_step(self, batch: Batch, batch_idx: int) -> Tensor:
        """The batch's loss. The mean over its positions is logged."""
        total_loss = self.network.loss(batch)
        positions = sum(batch.windows)
        mean_loss = total_loss.detach() / positions
        self.log("train/loss", mean_loss, on_epoch=True, prog_bar=True, batch_size=positions)
        # Dividing by the size of a full batch gives a position the same weight in every batch.
        return total_loss / (len(batch.windows) * self.network.settings.window)

    def validation_step(self, number: int, batch_idx: int) -> None:
        """Scores and decodes the dev conversation of this number, if it is this process's turn."""
        if not self._processes.takes(number):
            return
        prepared = self._dev[number].prepared
        with torch.autocast(self.device.type, enabled=False):  # as the exported model will run
            scores = score_positions(self.network, prepared)
            decoded = self._decode(prepared, scores)
            loss = self._summed_loss(prepared, scores)
        self._dev_results[number] = _DevResult(scores.cpu(), decoded.path, decoded.posteriors, loss)

    def on_validation_epoch_end(self) -> None:
        """Sets the task's thresholds on all of dev, and logs the loss and the metrics."""
        shares = self._processes.gather(self._dev_results)
        self._dev_results = {}
        results = dict(sorted(entry for share in shares for entry in share.items()))
        decoded = {number: self._as_decoded(number, result) for number, result in results.items()}

        task = self.network.task
        references = [self._dev[number].reference for number in decoded]
        task.calibrate(list(decoded.values()), references)
        scores = self._metric_scores(decoded)
        self.provenance["dev"] = scores

        total_loss = sum(result.loss for result in results.values())
        positions = sum(len(result.path) for result in results.values())
        self.log(DEV_LOSS, total_loss / positions)
        for name, value in scores.items():
            self.log(f"dev/{name}", value, prog_bar=name == task.headline)

    def configure_optimizers(self) -> Any:
        """The optimiser and the scheduler that the config names."""
        if self._optimization is None:
            raise ValueError("This module has no optimiser. Go on with `prosact train ckpt_path=`.")
        return self._optimization.configure(self.network, self.trainer)

    def configure_gradient_clipping(
        self, optimizer: Any, gradient_clip_val: Any = None, gradient_clip_algorithm: Any = None
    ) -> None:
        """Clips the gradient, which Lightning refuses for a fused optimiser in mixed precision.

        Its reason is float16's loss scaling, and in float16 the optimiser is not fused.
        """
        if not gradient_clip_val:
            return
        if gradient_clip_algorithm == "value":
            torch.nn.utils.clip_grad_value_(self.parameters(), gradient_clip_val)
        else:
            torch.nn.utils.clip_grad_norm_(self.parameters(), gradient_clip_val)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        """Makes the checkpoint describe its network and how it was trained."""
        add_description(checkpoint, self.network, self.provenance, self._optimization)

    @property
    def _dev(self) -> Sequence[DevConversation]:
        return self.trainer.datamodule.dev  # type: ignore[attr-defined]

    def _decode(self, prepared: Prepared, scores: Tensor) -> Decoded:
        return decode(self.network.chain, self.network.task, prepared.positions, scores)

    def _summed_loss(self, prepared: Prepared, scores: Tensor) -> float:
        targets = torch.as_tensor(prepared.targets, device=self.device)
        contexts = torch.as_tensor(prepared.contexts, device=self.device)
        total = scores.new_zeros(())
        for rows, mask in chain_grids(prepared.positions):
            rows, mask = copy_to_device([rows, mask], self.device)
            total += self.network.chain.loss(
                scores[rows], targets[rows], mask, contexts=contexts[rows], reduction="sum"
            )
        return total.item()

    def _as_decoded(self, number: int, result: _DevResult) -> Decoded:
        prepared = self._dev[number].prepared

        def posteriors_given(allowed: np.ndarray) -> np.ndarray:
            return self._decode(prepared, result.scores.to(self.device)).posteriors_given(allowed)

        return Decoded(prepared.positions, result.path, result.posteriors, posteriors_given)

    def _metric_scores(self, decoded: Mapping[int, Decoded]) -> dict[str, float]:
        """Each process counts the errors in its own conversations, and all add the counts up."""
        task = self.network.task
        # The metric stays on the host, since it counts in float64, which some devices lack.
        own_metric = task.validation_metric(sync_on_compute=False)
        for number, conversation in decoded.items():
            if self._processes.takes(number):
                own_metric.update(task.annotate(conversation), self._dev[number].reference)

        metric, *other_metrics = self._processes.gather(own_metric)
        for other in other_metrics:
            metric.merge_state(other)
        scores = metric.compute()
        return {name: value.item() for name, value in scores.items() if name in task.metrics}
