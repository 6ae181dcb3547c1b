"""The Lightning module."""

import json
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pytorch_lightning as pl
import torch
from torch import Tensor
from torchmetrics import Metric

from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.inference.folder import FORMAT_VERSION
from prosact.metrics.torch_metrics import SegmentationErrors, TaggingScores, TopicErrors
from prosact.neural.batch import Batch, Prepared
from prosact.neural.decoding import decode, score_positions
from prosact.neural.network import Network
from prosact.settings import Count, Fraction, NonNegative
from prosact.tasks.base import Decoded, Task


@dataclass(frozen=True)
class OptimizerSettings:
    batch_size: Count
    lr: NonNegative
    pretrained_lr: NonNegative
    weight_decay: NonNegative
    warmup_steps: Count
    average: Fraction
    patience: Count


class ChainModule(pl.LightningModule):
    def __init__(self, network: Network, optimizer: OptimizerSettings, provenance: Mapping[str, Any]) -> None:
        super().__init__()
        self.network, self.settings, self.provenance = network, optimizer, dict(provenance)
        self.metric = _metric(network.task)
        self._dev: list[tuple[Decoded, Conversation, float]] = []

    def training_step(self, batch: Batch, _: int) -> Tensor:
        # By the size of a full batch, so that a position in a batch of short windows weighs no more than others.
        loss = self.network.loss(batch) / (len(batch.windows) * self.network.settings.window)
        if not loss.isfinite():
            raise ProsactError(f"The loss became {loss.item()} at step {self.global_step}. Lower optimizer.lr.")
        positions = sum(batch.windows)
        per_position = loss.detach() * len(batch.windows) * self.network.settings.window / positions
        self.log("train/loss", per_position, on_epoch=True, prog_bar=True, batch_size=positions)
        return loss

    def validation_step(self, item: tuple[Prepared, Conversation], _: int) -> None:
        prepared, reference = item
        with torch.autocast(self.device.type, enabled=False):  # as the exported model will run
            scores = score_positions(self.network, prepared)
        targets, contexts = (
            torch.as_tensor(array, device=self.device) for array in (prepared.targets, prepared.positions.contexts)
        )
        loss = sum(
            self.network.chain.loss(scores[None, chain], targets[None, chain], contexts=contexts[None, chain]).item()
            for chain in prepared.positions.chain_slices()
        )
        self._dev.append((decode(self.network.chain, self.network.task, prepared.positions, scores), reference, loss))

    def on_validation_epoch_end(self) -> None:
        task = self.network.task
        decoded, references, losses = zip(*self._dev, strict=True)
        self._dev = []
        task.calibrate(decoded, references)
        self.metric.reset()
        for item, reference in zip(decoded, references, strict=True):
            self.metric.update(task.annotate(item), reference)
        scores = {name: value.item() for name, value in self.metric.compute().items() if name in task.metrics}
        self.provenance["dev"] = scores
        self.log("dev/loss", sum(losses) / sum(len(item.positions) for item in decoded))
        for name, value in scores.items():
            self.log(f"dev/{name}", value, prog_bar=name == task.metrics[0])

    def configure_optimizers(self) -> Any:
        network, settings = self.network, self.settings
        pretrained = {id(item) for name in network.encoders for item in network.encoder(name).pretrained_parameters()}
        trainable = [parameter for parameter in network.parameters() if parameter.requires_grad]
        groups = [
            {"params": [item for item in trainable if id(item) not in pretrained]},
            {"params": [item for item in trainable if id(item) in pretrained], "lr": settings.pretrained_lr},
        ]
        # A fused optimiser undoes float16's loss scaling itself, too late for clipping.
        fused = self.trainer.precision != "16-mixed"
        optimizer = torch.optim.AdamW(groups, lr=settings.lr, weight_decay=settings.weight_decay, fused=fused)
        schedule = torch.optim.lr_scheduler.LambdaLR(optimizer, lambda step: min(1, (step + 1) / settings.warmup_steps))
        return {"optimizer": optimizer, "lr_scheduler": {"scheduler": schedule, "interval": "step"}}

    def configure_gradient_clipping(self, optimizer: Any, gradient_clip_val: Any = None, gradient_clip_algorithm: Any = None) -> None:
        # Lightning refuses to clip for a fused optimiser in any mixed precision, though bfloat16 scales nothing.
        by_value = gradient_clip_algorithm == "value"
        if gradient_clip_val:
            clip = torch.nn.utils.clip_grad_value_ if by_value else torch.nn.utils.clip_grad_norm_
            clip(self.parameters(), gradient_clip_val, foreach=True)

    def on_save_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        # As JSON, so that the checkpoint describes itself and still loads under weights_only.
        stored = {"format_version": FORMAT_VERSION, "provenance": self.provenance, "network": self.network.describe()}
        checkpoint["prosact"] = json.dumps(stored)
        checkpoint["random_state"] = torch.get_rng_state()

    def on_load_checkpoint(self, checkpoint: dict[str, Any]) -> None:
        torch.set_rng_state(checkpoint["random_state"])


def _metric(task: Task) -> Metric:
    if task.name == "tag":
        return TaggingScores(task.labels)
    return TopicErrors() if task.name == "topic" else SegmentationErrors()
