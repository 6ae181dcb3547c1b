"""How a speaker's own last unit ended and their next one begins, whatever others say between."""

from collections.abc import Mapping

import numpy as np

from prosact.tasks.base import Positions

EDGE_TOKENS = 3


def own_edges(positions: Positions, pieces: Mapping[str, list[int]], absent: int) -> np.ndarray:
    """(positions, EDGE_TOKENS): the last two tokens before, and the first after. `pieces` has each word's tokens."""
    words = positions.conversation.words
    edges = np.full((len(positions), EDGE_TOKENS), absent)
    latest: dict[str | None, tuple[int, list[int]]] = {}
    for number in range(len(positions)):
        indices = positions.words[number]
        if tokens := [piece for index in indices for piece in pieces[words[index].text]]:
            speaker = words[indices[0]].speaker
            if speaker in latest:
                before, edges[number, :2] = latest[speaker]
                edges[before, 2] = absent if positions.causal else tokens[0]
            latest[speaker] = number, [absent, *tokens][-2:]
    return edges
