"""Passes work and results between the processes of a run."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

import pytorch_lightning as pl
import torch
from torch import distributed

from prosact.errors import ProsactError

Item = TypeVar("Item")
Result = TypeVar("Result")

_CPU = torch.device("cpu")


@dataclass(frozen=True)
class ProcessGroup:
    """The processes of a run, as one of them sees them.

    Every process must call the same methods in the same order. A group of one sends nothing.

    Attributes:
        rank: This process's number. Process 0 is the leader, which alone writes files.
        size: The number of processes.
        device: This process's device.
    """

    rank: int = 0
    size: int = 1
    device: torch.device = _CPU

    @classmethod
    def of(cls, trainer: pl.Trainer | None) -> "ProcessGroup":
        """The processes of a trainer, or this one alone if there is no trainer."""
        if trainer is None:
            return cls()
        return cls(trainer.global_rank, trainer.world_size, trainer.strategy.root_device)

    @property
    def is_leader(self) -> bool:
        """Whether this is process 0."""
        return self.rank == 0

    def gather(self, value: Item) -> list[Item]:
        """Every process's value, by rank."""
        values = [value] * self.size
        if self.size > 1:
            distributed.all_gather_object(values, value)
        return values

    def maximum(self, *numbers: int) -> list[int]:
        """The highest value that any process has for each number. It is cheap enough for a step."""
        values = torch.tensor(numbers)
        if self.size > 1:
            distributed.all_reduce(values, distributed.ReduceOp.MAX)
        return values.tolist()

    def barrier(self) -> None:
        """Waits until every process has got here."""
        self.maximum(0)

    def run_on_leader(self, work: Callable[[], Result]) -> Result:
        """The leader does the work, and every process gets its result or its `ProsactError`."""
        outcome: list[Any] = [None]
        if self.is_leader:
            try:
                outcome = [work()]
            except ProsactError as error:
                outcome = [error]
        if self.size > 1:
            distributed.broadcast_object_list(outcome)
        if isinstance(outcome[0], ProsactError):
            raise outcome[0]
        return outcome[0]

    def leader_first(self, work: Callable[[], Result]) -> Result:
        """Every process does the work, the others once the leader has filled the cache."""
        results: list[Result] = []
        self.run_on_leader(lambda: results.append(work()))
        return results[0] if self.is_leader else work()

    def share_out(
        self, work: Callable[[Sequence[Item]], list[Result]], items: Sequence[Item]
    ) -> list[Result]:
        """Each process works on its share of the items, and all get every result, in order.

        No item is done twice to even out the shares.
        """
        shares = self.gather(work(items[self.rank :: self.size]))
        return [shares[number % self.size][number // self.size] for number in range(len(items))]
