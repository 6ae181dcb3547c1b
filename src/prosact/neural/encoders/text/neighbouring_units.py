"""How a speaker's own last unit ended and their next one begins, whatever others say between."""

from collections.abc import Mapping

import numpy as np

from prosact.tasks.base import Positions

_TOKENS_BEFORE = 2
EDGE_TOKENS = _TOKENS_BEFORE + 1


def neighbouring_unit_tokens(
    positions: Positions, pieces: Mapping[str, list[int]], absent: int
) -> np.ndarray:
    """The speaker's last two tokens before each position, and their first token after it.

    Args:
        positions: The conversation.
        pieces: The tokens of each word, by its text.
        absent: The token that stands in where there is none, or where it lies in the future of a
            causal task.

    Returns:
        Token numbers, of shape (positions, EDGE_TOKENS).
    """
    words = positions.conversation.words
    edges = np.full((len(positions), EDGE_TOKENS), absent)
    # For each speaker, their latest position and its final tokens.
    latest: dict[str | None, tuple[int, list[int]]] = {}
    for position in range(len(positions)):
        word_indices = positions.words[position]
        tokens = [token for index in word_indices for token in pieces[words[index].text]]
        if not tokens:
            continue
        speaker = words[word_indices[0]].speaker
        if speaker in latest:
            previous_position, previous_tokens = latest[speaker]
            edges[position, :_TOKENS_BEFORE] = previous_tokens
            if not positions.causal:
                edges[previous_position, _TOKENS_BEFORE] = tokens[0]
        latest[speaker] = (position, [absent, *tokens][-_TOKENS_BEFORE:])
    return edges
