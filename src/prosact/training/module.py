"""The Lightning module."""

import logging
import os
from collections.abc import Mapping
from dataclasses import fields
from pathlib import Path
from typing import Any, Self

import pytorch_lightning as pl
import torch
from pytorch_lightning.callbacks import StochasticWeightAveraging, WeightAveraging
from pytorch_lightning.trainer.states import TrainerFn
from torch import Tensor

from prosact.base.settings import parse_settings
from prosact.conversation import Conversation
from prosact.inference.folder import save
from prosact.neural.batch import Batch
from prosact.neural.network import Network
from prosact.neural.objective import LossSettings, Objective
from prosact.neural.published_weights import without_published_weights
from prosact.training.checkpoints import add_description, read_checkpoint, restore_description
from prosact.training.config.hyperparameters import (
    default_config,
    hyperparameters_of,
    require_trusted,
)
from prosact.training.config.reading import read_optimization
from prosact.training.data.examples import HeldOutConversation
from prosact.training.distributed.processes import ProcessGroup
from prosact.training.optimization.averaging import TRAINING_WEIGHTS, MovingAverage
from prosact.training.optimization.building import Optimization
from prosact.training.scoring.monitor import Monitor
from prosact.training.scoring.scorers import build_scorers
from prosact.training.scoring.split_scores import SplitScores, answer

log = logging.getLogger(__name__)


class _Prediction(Conversation):
    """Lightning moves a prediction to the CPU, and refuses a frozen dataclass without `to`."""

    def to(self, *_: Any, **__: Any) -> Conversation:
        return Conversation(**_fields_of(self))


def _fields_of(conversation: Conversation) -> dict[str, Any]:
    return {field.name: getattr(conversation, field.name) for field in fields(conversation)}


class ChainModule(pl.LightningModule):
    """Trains a `Network` on the loss of its chain layer. Any Lightning `Trainer` can fit it.

    It logs `train/loss`, and as `dev/NAME` and `test/NAME` the loss and the task's metrics. It
    keeps a moving average of its weights, and holds that average whenever it is not training.
    Each validation sets the task's thresholds and the scaling of its confidences.

    Args:
        network: The model. It stays available as `network`.
        config: The run's config, which becomes `hparams`. By default it is that of `prosact train`.
        provenance: What the model remembers of its run.
    """

    def __init__(
        self,
        network: Network,
        config: Mapping[str, Any] | None = None,
        provenance: Mapping[str, Any] | None = None,
    ) -> None:
        super().__init__()
        self.save_hyperparameters(hyperparameters_of(config or default_config()))
        self.network = network
        self.provenance = dict(provenance or {})
        loss: LossSettings = parse_settings(LossSettings, self.hparams.get("loss") or {}, "loss")
        self.objective = Objective(loss, network.task, network.state_counts)
        self._average = MovingAverage()
        self._split_scores = SplitScores(network, self.objective)
        self._trusts_hparams = True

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
            checkpoint_path: A checkpoint of `prosact train`, or of your own trainer.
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
        module = cls(network, checkpoint.config, checkpoint.provenance)
        module._trusts_hparams = trust_code
        return module.to(map_location or "cpu").eval()

    @property
    def lr(self) -> float:
        """`hparams.optimizer["lr"]`, under the name that Lightning's `Tuner` looks for."""
        return self.hparams["optimizer"]["lr"]

    @lr.setter
    def lr(self, rate: float) -> None:
        self.hparams["optimizer"]["lr"] = float(rate)

    def export(self, folder: str | os.PathLike[str]) -> None:
        """Writes the model as a folder that stands alone, which `prosact.load` opens.

        Raises:
            ProsactError: The folder is not empty, or cannot be written.
        """
        if self._trainer is not None and not self._trainer.is_global_zero:
            return
        if "dev" not in self.provenance:
            log.warning(
                "The module has not been validated here, so its thresholds and confidences are "
                "not set. Run trainer.validate first, or export a checkpoint."
            )
        with self._average.averages_in(self):
            save(self.network, self.provenance, Path(folder))

    def forward(self, batch: Batch) -> Tensor:
        """The scores of the batch's positions, of shape (positions, states)."""
        scores: Tensor = self.network(batch)
        return scores[:, : self.network.task.num_states]

    def training_step(self, batch: Batch, batch_idx: int) -> Tensor:
        """The batch's loss. The mean over its positions is logged."""
        total_loss = self.network.loss(batch, self.objective)
        positions = sum(batch.windows)
        mean_loss = total_loss.detach() / positions
        self.log("train/loss", mean_loss, on_epoch=True, prog_bar=True, batch_size=positions)
        # Dividing by the size of a full batch gives a position the same weight in every batch.
        return total_loss / (len(batch.windows) * self.network.settings.window)

    def validation_step(self, batch: HeldOutConversation, batch_idx: int) -> None:
        """Decodes a dev conversation. The metrics wait for the thresholds, which need them all."""
        self._split_scores.add(batch)

    def test_step(self, batch: HeldOutConversation, batch_idx: int) -> None:
        """Decodes a test conversation."""
        self._split_scores.add(batch)

    def predict_step(self, batch: HeldOutConversation, batch_idx: int = 0) -> Conversation:
        """The conversation with the model's units, labels or topics."""
        return _Prediction(**_fields_of(answer(self.network, batch)))

    def on_validation_epoch_end(self) -> None:
        """Sets the task's thresholds on all of dev, and logs the loss and the metrics."""
        is_whole_split = not self.trainer.sanity_checking
        scores = self._log_scores("dev", self.trainer.val_dataloaders, calibrate=is_whole_split)
        if is_whole_split:
            metrics = self.network.task.metrics
            self.provenance["dev"] = {name: scores[name] for name in scores if name in metrics}

    def on_test_epoch_end(self) -> None:
        """Logs the loss and the metrics."""
        self._log_scores("test", self.trainer.test_dataloaders, calibrate=False)

    def configure_optimizers(self) -> Any:
        """The optimiser and the scheduler that `hparams` name."""
        optimizer, scheduler = read_optimization(self._trusted_groups("optimizer", "scheduler"))
        monitor = Monitor.for_task(self.network.task, self.hparams.get("monitor"), self._scorers())
        return Optimization(optimizer, scheduler, monitor).configure(self.network, self.trainer)

    def configure_gradient_clipping(
        self, optimizer: Any, gradient_clip_val: Any = None, gradient_clip_algorithm: Any = None
    ) -> None:
        """Clips as the config says, unless the trainer has a value. 0 turns clipping off.

        Lightning would refuse a fused optimiser in mixed precision. Its reason is float16's loss
        scaling, and in float16 the optimiser is not fused.
        """
        if gradient_clip_val is None:
            gradient_clip_val = self.hparams.get("gradient_clip_val")
        if not gradient_clip_val:
            return
        if gradient_clip_algorithm == "value":
            torch.nn.utils.clip_grad_value_(self.parameters(), gradient_clip_val)
        else:
            torch.nn.utils.clip_grad_norm_(self.parameters(), gradient_clip_val)

    def setup(self, stage: str) -> None:
        """Gives each further process its own dropout, and wakes a module that was loaded."""
        if stage != TrainerFn.FITTING:
            return
        self.train()
        if self.global_rank > 0:
            torch.manual_seed(self.hparams["seed"] + self.global_rank)

    def optimizer_step(self, *arguments: Any, **options: Any) -> None:
        """Takes the step, and has the moving average follow it."""
        super().optimizer_step(*arguments, **options)
        if self._average_decay():
            self._average.update(self, self._average_decay())

    def on_train_start(self) -> None:
        """Goes on from the training weights, if a checkpoint was loaded."""
        self._average.use_training_weights(self)

    def on_validation_start(self) -> None:
        """Scores the averaged weights."""
        self._average.use_averages(self)

    def on_validation_end(self) -> None:
        """Goes back to the training weights, if training goes on."""
        if self.trainer.state.fn == TrainerFn.FITTING:
            self._average.use_training_weights(self)

    def on_fit_end(self) -> None:
        """Keeps the averaged weights."""
        self._average.finish(self)

    def on_test_start(self) -> None:
        """Scores the averaged weights, even if training was interrupted."""
        self._average.use_averages(self)

    on_predict_start = on_test_start

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        """Saves the averages as the model, without frozen published weights, and describes it."""
        self._average.add_to(checkpoint, self)
        for entry in ("state_dict", TRAINING_WEIGHTS):
            if entry in checkpoint:
                checkpoint[entry] = without_published_weights(self, checkpoint[entry])
        add_description(checkpoint, self.network, self.provenance, self.hparams)

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        """Takes the thresholds that go with the weights, and in training both kinds of weights."""
        self.provenance |= restore_description(checkpoint, self.network)
        self._average = MovingAverage()
        if self.trainer.state.fn == TrainerFn.FITTING and self._average_decay():
            self._average.take_from(checkpoint, self)

    def _average_decay(self) -> float:
        """It is 0 if the trainer has a callback of Lightning's that averages the weights."""
        averaging = (WeightAveraging, StochasticWeightAveraging)
        callbacks = self.trainer.callbacks  # type: ignore[attr-defined]
        if any(isinstance(callback, averaging) for callback in callbacks):
            return 0
        return self.hparams["optimizer"]["average"]

    def _log_scores(self, split: str, loader: Any, *, calibrate: bool) -> dict[str, float]:
        scores = self._split_scores.compute(
            loader.dataset, ProcessGroup.of(self.trainer), self._scorers(), calibrate=calibrate
        )
        for name, value in scores.items():
            # Every process has the figures of the whole split, so there is nothing to reduce.
            self.log(f"{split}/{name}", value, prog_bar=name == self.network.task.headline)
        return scores

    def _scorers(self) -> dict[str, Any]:
        return build_scorers(self._trusted_groups("scorers")["scorers"])

    def _trusted_groups(self, *names: str) -> dict[str, Any]:
        groups = {name: self.hparams.get(name) for name in names}
        if not self._trusts_hparams:
            require_trusted(groups)
        return groups
