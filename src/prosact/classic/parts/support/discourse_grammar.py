"""An n-gram over dialog acts (Stolcke et al. 2000, section 4.1).

It is conditioned on whether the speaker changes, and not on who speaks, so it treats all speakers
alike and serves any number of them.
"""

from collections.abc import Sequence

import numpy as np

from prosact.base.spans import Spans
from prosact.ngram.backoff import ABSENT, BackoffModel, Smoothing

# The factors, from the nearest to the furthest. Backing off drops the furthest first.
_CHANGE, _LAST_ACT, _LAST_CHANGE, _EARLIER_ACT = range(4)
_BACKOFF_PATH = [_EARLIER_ACT, _LAST_CHANGE, _LAST_ACT, _CHANGE]


def fit_discourse_grammar(
    acts: Sequence[np.ndarray],
    speaker_changes: Sequence[np.ndarray],
    num_acts: int,
    order: int,
    smoothing: Smoothing,
) -> BackoffModel:
    """Fits P(act | the acts before, the changes of speaker).

    Args:
        acts: The acts of each conversation, which are negative where they are unknown.
        speaker_changes: For each of those acts, 1 if its speaker differs from the last, or 0.
        num_acts: How many different acts there are.
        order: The order of the n-gram, from 1 to 3.
        smoothing: How to smooth the counts.
    """
    chains = Spans.with_lengths(np.concatenate(acts), [len(chain) for chain in acts])
    changes = np.concatenate(speaker_changes)
    last_acts = np.where(chains.places >= 1, np.roll(chains.values, 1), ABSENT)
    earlier_acts = np.where(chains.places >= 2, np.roll(chains.values, 2), ABSENT)
    factors = np.column_stack([changes, last_acts, np.roll(changes, 1), earlier_acts])

    num_used = 2 * (order - 1)  # Each act of the history comes with a change of speaker.
    factors[:, num_used:] = ABSENT
    factors[factors[:, _EARLIER_ACT] < 0, _LAST_CHANGE] = ABSENT

    labelled = chains.values >= 0
    model = BackoffModel.empty(num_acts, [2, num_acts, 2, num_acts], [_BACKOFF_PATH])
    return model.fit(factors[labelled], chains.values[labelled], smoothing)


def transition_table(grammar: BackoffModel, last_change: int, change: int) -> np.ndarray:
    """Tabulates the grammar for one pattern of speakers.

    Args:
        grammar: What `fit_discourse_grammar` returned.
        last_change: 1 if the speaker changed before the last act, or 0.
        change: 1 if the speaker changes before this act, or 0.

    Returns:
        P(act | earlier act, last act), of shape (acts + 1, acts + 1, acts). The extra, final index
        of the first two axes stands for the start of a conversation.
    """
    start = grammar.size
    shape = (grammar.size + 1, grammar.size + 1, grammar.size)
    earlier_acts, last_acts, acts = np.indices(shape).reshape(3, -1)
    factors = np.column_stack(np.broadcast_arrays(change, last_acts, last_change, earlier_acts))
    factors[last_acts == start, _LAST_ACT] = ABSENT
    factors[earlier_acts == start, _LAST_CHANGE:] = ABSENT
    return grammar.probability(factors, acts).reshape(shape)
