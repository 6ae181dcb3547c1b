"""Sharing the chains of a batch among as many threads as torch may use."""

from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import torch

from prosact.chain.potentials import Potentials

# Work is counted in transitions. A thread must have enough of it to pay for its start.
_WORK_OF_A_POSITION = 400
_LEAST_WORK_OF_A_THREAD = 5_000_000


def share_rows(work: Callable[[np.ndarray], None], potentials: Potentials[np.ndarray]) -> None:
    """Calls `work` with the numbers of some rows, until it has had every row once.

    One thread runs the whole of a chain, so no result depends on the number of threads.
    """
    batch, length, num_labels = potentials.scores.shape
    total_work = batch * length * (_WORK_OF_A_POSITION + num_labels**2)
    num_threads = min(torch.get_num_threads(), batch, total_work // _LEAST_WORK_OF_A_THREAD)
    if num_threads <= 1:
        work(np.arange(batch))
        return
    own_share, *other_shares = (
        np.arange(first, batch, num_threads) for first in range(num_threads)
    )
    # A pool that outlived the call would hang in a forked process.
    with ThreadPoolExecutor(len(other_shares)) as pool:
        others = pool.map(work, other_shares)
        work(own_share)
        list(others)  # This raises their errors.
