"""Cuts chains into windows, and groups windows of like length into batches."""

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from torch.utils.data import Dataset, DistributedSampler

from prosact.neural.batch import Window
from prosact.training.data.store import StoredConversation
from prosact.training.distributed.processes import ProcessGroup

# Windows are sorted by length within pools of this many batches, which keeps the batches random.
_BATCHES_IN_A_POOL = 20
# A corpus that would give an epoch fewer steps gets smaller batches.
_FEWEST_STEPS = 25
_SMALLEST_BATCH = 2


class WindowIndex(NamedTuple):
    """Where a window lies: the conversation's number, and a range of its positions."""

    conversation: int
    start: int
    stop: int


class Windows(Dataset[list[Window]]):
    """The training conversations. Indexed by a batch's `WindowIndex` list, it gives the windows."""

    def __init__(self, conversations: Sequence[StoredConversation]) -> None:
        self.conversations = conversations

    def __len__(self) -> int:
        return len(self.conversations)

    def __getitem__(self, batch: Sequence[WindowIndex]) -> list[Window]:
        return [Window(self.conversations[number], start, stop) for number, start, stop in batch]


class BucketedBatches(DistributedSampler):
    """One process's batches. The cuts and the order follow from the seed and the epoch alone.

    Since it is a `DistributedSampler`, Lightning puts none of its own in its place.

    Args:
        conversations: The training conversations.
        window: The most positions that a window has on average.
        batch_size: The windows in a batch.
        seed: The run's seed.
        processes: The processes that share the batches out.
    """

    def __init__(
        self,
        conversations: Sequence[StoredConversation],
        window: int,
        batch_size: int,
        seed: int,
        processes: ProcessGroup,
    ) -> None:
        super().__init__(Windows(conversations), processes.size, processes.rank, seed=seed)
        self._chains = [
            (number, chain)
            for number, conversation in enumerate(conversations)
            for chain in conversation.chains
        ]
        self._window = window
        self._batches_done: dict[int, int] = {}  # by epoch
        self._shares = [conversation.share for conversation in conversations]
        windows_by_share: Counter[float] = Counter()
        for number, chain in self._chains:
            windows_by_share[self._shares[number]] += self._windows_in(chain)
        self._num_taken = {
            share: math.ceil(share * count) for share, count in windows_by_share.items()
        }
        self._num_windows = sum(self._num_taken.values())
        largest_batch = max(self._num_windows // _FEWEST_STEPS, _SMALLEST_BATCH)
        self.batch_size = min(batch_size, largest_batch)

    def resume_at(self, epoch: int, batches_done: int) -> None:
        """Goes on within an epoch, after the batches that are done."""
        self.epoch = epoch
        self._batches_done = {epoch: batches_done}

    def __len__(self) -> int:
        return math.ceil(self._num_windows / (self.batch_size * self.num_replicas))

    def __iter__(self) -> Iterator[list[WindowIndex]]:
        random = np.random.default_rng([self.seed, self.epoch])
        batches = self._group(self._take_shares(self._cut_windows(random), random), random)
        # Every process must take as many steps, so the last round is filled up from the first.
        rounds = np.resize(random.permutation(len(batches)), (len(self), self.num_replicas))
        first_round = self._batches_done.get(self.epoch, 0)
        for number in rounds[first_round:, self.rank]:
            yield batches[number]

    def _windows_in(self, chain: slice) -> int:
        return math.ceil((chain.stop - chain.start) / self._window)

    def _cut_windows(self, random: np.random.Generator) -> list[WindowIndex]:
        """Cuts each chain evenly, with all its cuts shifted by up to half a window."""
        windows = []
        for number, chain in self._chains:
            count = self._windows_in(chain)
            shift = random.uniform(-0.5, 0.5)
            offsets = (np.arange(1, count) + shift) * (chain.stop - chain.start) / count
            inner_cuts = chain.start + offsets.round().astype(int)
            cuts = np.unique([chain.start, *inner_cuts, chain.stop]).tolist()
            windows += [WindowIndex(number, start, stop) for start, stop in pairwise(cuts)]
        return windows

    def _take_shares(
        self, windows: list[WindowIndex], random: np.random.Generator
    ) -> list[WindowIndex]:
        """Draws this epoch's windows from the corpora of a mix whose weights are fractions."""
        taken = []
        for share, count in self._num_taken.items():
            offered = [window for window in windows if self._shares[window.conversation] == share]
            if share < 1:
                offered = [offered[number] for number in random.permutation(len(offered))[:count]]
            taken += offered
        return taken

    def _group(
        self, windows: list[WindowIndex], random: np.random.Generator
    ) -> list[list[WindowIndex]]:
        shuffled = [windows[number] for number in random.permutation(len(windows))]
        batches = []
        for pool in _chunks(shuffled, _BATCHES_IN_A_POOL * self.batch_size):
            pool.sort(key=lambda window: window.stop - window.start)
            batches += _chunks(pool, self.batch_size)
        return batches


def _chunks(windows: list[WindowIndex], size: int) -> list[list[WindowIndex]]:
    return [windows[first : first + size] for first in range(0, len(windows), size)]
