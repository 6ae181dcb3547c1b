"""The Lightning data module."""

from collections.abc import Sequence
from typing import Any

import pytorch_lightning as pl
import torch
from torch.utils.data import DataLoader

from prosact.conversation import Conversation
from prosact.neural.batch import Batch, Prepared, collate, to_device
from prosact.training.batching import BucketedBatches, Windows


class ConversationData(pl.LightningDataModule):
    """Trains on batches of windows, and validates on whole conversations beside their references."""

    def __init__(
        self,
        train: Sequence[Prepared],
        dev: Sequence[tuple[Prepared, Conversation]],
        window: int,
        batch_size: int,
        seed: int,
    ) -> None:
        super().__init__()
        self.train, self.dev = train, dev
        self.batches = BucketedBatches(train, window, batch_size, seed)

    # Each loader has its own generator, so that starting one draws nothing from the model's random numbers.
    def train_dataloader(self) -> DataLoader:
        return DataLoader(
            Windows(self.train), batch_sampler=self.batches, collate_fn=collate, generator=torch.Generator()
        )

    def val_dataloader(self) -> DataLoader:
        return DataLoader(self.dev, batch_size=None, collate_fn=tuple, generator=torch.Generator())  # type: ignore[arg-type]

    def transfer_batch_to_device(self, batch: Any, device: torch.device, dataloader_idx: int) -> Any:
        return to_device(batch, device) if isinstance(batch, Batch) else batch
