"""The Lightning data module."""

import os
from dataclasses import replace
from operator import itemgetter
from pathlib import Path
from typing import Any

import pytorch_lightning as pl
import torch
from torch.utils.data import DataLoader, DistributedSampler

from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.neural.batch import collate
from prosact.neural.building import build_network
from prosact.neural.network import Network
from prosact.tasks.base import Task
from prosact.training.checkpoints import open_model
from prosact.training.config.schema import TrainConfig
from prosact.training.data.batching import BucketedBatches, Windows
from prosact.training.data.corpus import HELD_OUT_SPLITS
from prosact.training.data.distillation import read_run_corpus
from prosact.training.data.examples import Examples, encode_held_out
from prosact.training.data.mixing import training_set
from prosact.training.data.store import StoredConversation, store_inputs
from prosact.training.distributed.processes import ProcessGroup

_CPU = torch.device("cpu")
_SPLITS_OF_STAGE = {
    "fit": ("train", "dev"),
    "validate": ("dev",),
    "test": ("test",),
    "predict": ("test",),
}


class ConversationData(pl.LightningDataModule):
    """A corpus for a `ChainModule`. `prosact.build` makes both.

    It trains on batches of windows, and validates, tests and predicts on whole conversations. The
    inputs are those of the network that the trainer has, which may have come from a checkpoint.

    Each loader has its own random generator. Starting a loader then draws nothing from the
    model's random numbers, and a resumed run repeats an unbroken one.

    Args:
        config: The run's config.
        device: Where an aligner or a teacher runs, if the corpus needs one.

    Attributes:
        task: The task, fitted to the train split. `prepare_data` sets it.
        references: The annotated conversations of "dev" and "test". `prepare_data` sets them.
        scratch_folder: Where the train split's inputs are kept, in a file that has no name. By
            default it is the system's folder for temporary files.
    """

    task: Task

    def __init__(self, config: TrainConfig, device: torch.device = _CPU) -> None:
        super().__init__()
        self.references: dict[str, list[Conversation]] = {}
        self.scratch_folder: Path | None = None
        self._config = config
        self._device = device
        self._examples: Examples | None = None
        self._network: Network | None = None
        self._encoded: dict[str, Any] = {}  # by split
        self._encoded_in_process = os.getpid()
        self._place = (0, 0)

    def prepare_data(self) -> None:
        """Reads the corpus, once. What is parsed or aligned goes to the cache, for other processes.

        Raises:
            ProsactError: The corpus cannot be read, or has nothing for the task.
        """
        if not self.references:
            self._read()

    def build_network(self) -> Network:
        """An untrained network, or that of `init_from`, with its encoders fitted to the corpus.

        Raises:
            ProsactError: The settings or the data cannot give a network.
        """
        source = self._network_to_start_from()
        examples = self._examples or self._read()
        torch.manual_seed(self._config.seed)
        self._network = build_network(
            self._config.plugins,
            self.task,
            examples.positions,
            examples.targets,
            source,
            examples.mixed_labels,
        )
        return self._network

    def setup(self, stage: str | None = None) -> None:
        """Computes the encoders' inputs for the splits of a stage, or for all of them."""
        network = self._network_in_use()
        # A forked process would share its place in the file of inputs with the others.
        if network is not self._network or os.getpid() != self._encoded_in_process:
            self._encoded = {}
        self._network = network
        self._encoded_in_process = os.getpid()

        if self.trainer is not None:
            # A frozen pretrained encoder computes its features there.
            network.to(self.trainer.strategy.root_device)
        self.prepare_data()
        for split in _SPLITS_OF_STAGE[stage] if stage else ("train", *HELD_OUT_SPLITS):
            if split == "train" and split not in self._encoded:
                self._encoded[split] = self._encode_train(network)
            elif split not in self._encoded:
                self._encoded[split] = encode_held_out(network, self.references[split])

    def resume_at(self, epoch: int, batches_done: int) -> None:
        """Has the next training loader go on within an epoch, after the batches that are done."""
        self._place = (epoch, batches_done)

    def train_dataloader(self) -> DataLoader:
        """This process's batches of windows."""
        conversations = self._split("train", "fit")
        batches = BucketedBatches(
            conversations,
            self._network_in_use().settings.window,
            self._config.optimizer.batch_size,
            self._config.seed,
            ProcessGroup.of(self.trainer),
        )
        batches.resume_at(*self._place)
        return DataLoader(
            Windows(conversations),
            batch_size=None,
            sampler=batches,
            collate_fn=collate,
            generator=torch.Generator(),
        )

    def val_dataloader(self) -> DataLoader:
        """This process's share of the dev conversations, one at a time."""
        return self._scoring_loader(self._split("dev", "validate"))

    def test_dataloader(self) -> DataLoader:
        """This process's share of the test conversations, one at a time."""
        return self._scoring_loader(self._split("test", "test"))

    def predict_dataloader(self) -> DataLoader:
        """The test conversations, one at a time."""
        return _loader(self._split("test", "predict"))

    def __getstate__(self) -> dict[str, Any]:
        """A spawned process encodes for itself, since an open file cannot be sent to it."""
        return {**vars(self), "_encoded": {}}

    def _read(self, task: Task | None = None) -> Examples:
        """Reads the corpus. The targets are those of `task`, or of one that is fitted to it."""
        self.task, splits = read_run_corpus(self._config, self._device)
        self.references = {split: splits[split] for split in HELD_OUT_SPLITS}
        task = task or self.task
        self._examples = Examples.of(training_set(self._config, task, splits, self._device))
        return self._examples

    def _encode_train(self, network: Network) -> list[StoredConversation]:
        examples = self._examples
        if examples is None or not examples.are_for(network.task):
            examples = self._read(network.task)
        self._examples = None  # so that the words can be freed
        stored = store_inputs(examples.encoded(network), self.scratch_folder)
        pairs = zip(stored, examples.shares, strict=True)
        return [replace(conversation, share=share) for conversation, share in pairs]

    def _split(self, split: str, stage: str) -> list[Any]:
        if split not in self._encoded:
            self.setup(stage)
        return self._encoded[split]

    def _scoring_loader(self, conversations: Any) -> DataLoader:
        """The sampler repeats conversations to even out the shares. The module counts each once."""
        processes = ProcessGroup.of(self.trainer)
        share: Any = DistributedSampler(
            conversations, processes.size, processes.rank, shuffle=False
        )
        return _loader(conversations, share)

    def _network_in_use(self) -> Network:
        module = self.trainer and self.trainer.lightning_module
        network = getattr(module, "network", None)
        return network if isinstance(network, Network) else self._network or self.build_network()

    def _network_to_start_from(self) -> Network | None:
        config = self._config
        if config.init_from is None:
            return None
        source = open_model(config.init_from, _CPU, trust_code=config.trust_code).system
        if not isinstance(source, Network):
            raise ProsactError("init_from= takes a neural model, and this one is a classic system.")
        return source


def _loader(conversations: Any, sampler: DistributedSampler | None = None) -> DataLoader:
    return DataLoader(
        conversations, sampler=sampler, collate_fn=itemgetter(0), generator=torch.Generator()
    )
