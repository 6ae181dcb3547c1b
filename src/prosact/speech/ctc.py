"""The best path of known tokens through a CTC model's output (Graves et al. 2006).

State 2i + 1 is token i, and the even states are the blanks before, between and after the tokens.
"""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def ctc_path(
    scores: np.ndarray,
    tokens: np.ndarray,
    blank: int,
    band: int,
    wildcard: int | None = None,
    wildcard_cost: float = 0.0,
) -> np.ndarray:
    """Finds the best path by a Viterbi search that keeps a band of states round the best one.

    torchaudio's `forced_align` keeps every state, which takes gigabytes for an hour of speech.

    Args:
        scores: Log probabilities, of shape (frames, vocabulary).
        tokens: The tokens that were said, in order.
        blank: The blank's number in the vocabulary.
        band: How many states to keep at each frame.
        wildcard: A token that the path may leave out, unless it is the last.
        wildcard_cost: What it costs to take a wildcard, other than as the first or last token.

    Returns:
        Each frame's place in `tokens`, or -1 for a blank. If the frames do not hold all the
        tokens, the path stops short of the last.
    """
    num_frames = len(scores)
    num_states = 2 * len(tokens) + 1
    band = min(band, num_states)
    longest_steps = _longest_steps(tokens, wildcard)
    steps = np.zeros((num_frames, band), dtype=np.int8)  # how far the best way in has advanced
    band_starts = np.zeros(num_frames, dtype=np.int64)
    best = np.full(band, -np.inf)
    best[0] = 0
    band_start = 0
    for frame in range(num_frames):
        previous = best.copy()
        previous_start = band_start
        wanted_start = band_start + int(best.argmax()) - band // 3
        band_start = min(max(band_start, wanted_start), num_states - band)
        band_starts[frame] = band_start
        for place in range(band):
            state = band_start + place
            token = tokens[state // 2] if state % 2 else blank
            is_inner_wildcard = token == wildcard and 1 < state < num_states - 2
            best_way_in = -np.inf
            for step in range(longest_steps[state] + 1):
                origin = state - step - previous_start
                if not 0 <= origin < band:
                    continue
                way_in = previous[origin] - (wildcard_cost if step and is_inner_wildcard else 0)
                if way_in > best_way_in:
                    best_way_in = way_in
                    steps[frame, place] = step
            best[place] = best_way_in + scores[frame, token]

    if band_start + band == num_states and best[-2:].max() > -np.inf:
        state = num_states - 2 + int(best[-2:].argmax())
    else:
        state = band_start + int(best.argmax())
    path = np.empty(num_frames, dtype=np.int64)
    for frame in range(num_frames - 1, -1, -1):
        path[frame] = state // 2 if state % 2 else -1
        state -= steps[frame, state - band_starts[frame]]
    return path


@njit(cache=True, nogil=True)
def _longest_steps(tokens: np.ndarray, wildcard: int | None) -> np.ndarray:
    """From how many states back each state can be entered."""
    longest = np.ones(2 * len(tokens) + 1, dtype=np.int8)
    for place in range(1, len(tokens)):
        # The blank between two tokens may be skipped, unless they are the same.
        if tokens[place - 1] != wildcard:
            longest[2 * place + 1] = 1 if tokens[place] == tokens[place - 1] else 2
        else:
            longest[2 * place + 1] = 3 if tokens[place] == tokens[place - 2] else 4
    return longest
