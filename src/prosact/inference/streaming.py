"""Live use: words go in one at a time, and each unit comes out as soon as its end is decided."""

from collections import deque
from dataclasses import replace

import numpy as np
import torch

from prosact.conversation import Conversation, Unit, Word
from prosact.errors import ProsactError
from prosact.neural.batch import Window, collate, to_device
from prosact.neural.network import Network
from prosact.tasks.calibration import confidences
from prosact.tasks.segment import BoundaryTask

_WORDS_OF_HISTORY = 40


class Stream:
    """Finds units in a conversation while it goes on. `Model.stream` makes one.

    Each word is decided once `look_ahead` more words have come, from any speaker, and later words
    cannot change the decision. The network reads only the latest words for each decision, so time
    and memory do not grow with the conversation.

    Example:
        ```python
        stream = prosact.load("icsi").stream(look_ahead=3)
        for word in words:
            for unit in stream.push(word):
                print(unit.label, unit.words)
        last_units = stream.finish()
        ```
    """

    def __init__(self, network: Network, look_ahead: int) -> None:
        if not isinstance(network.task, BoundaryTask):
            raise ProsactError(
                "Streaming needs a boundary or joint model, "
                f"and this one has task={network.task.name}."
            )
        if type(look_ahead) is not int or look_ahead < 0:
            raise ProsactError(
                f"The look-ahead must be a number of words, 0 or more, not {look_ahead!r}."
            )
        self._network = network
        self._threshold = network.task.threshold
        self._look_ahead = look_ahead
        self._recent_words: deque[Word] = deque(maxlen=_WORDS_OF_HISTORY + 1 + look_ahead)
        self._num_decided = 0
        self._num_waiting = 0
        # Each speaker's unfinished unit, labelled as it would be if it ended at its latest word.
        self._open_units: dict[str | None, Unit] = {}

    def push(self, word: Word) -> list[Unit]:
        """Takes the next word, with its speaker and times where these are known.

        Returns:
            The units that are now complete, which is often none. A unit lists its words by their
            number in the stream, from 0.
        """
        self._recent_words.append(word)
        self._num_waiting += 1
        if self._num_waiting > self._look_ahead:
            return self._decide_next_word()
        return []

    def finish(self) -> list[Unit]:
        """Decides the last words when the conversation is over, and ends every open unit.

        Returns:
            The units that `push` has not returned.
        """
        units = []
        while self._num_waiting:
            units += self._decide_next_word()
        units += self._open_units.values()
        self._open_units.clear()
        return units

    def _decide_next_word(self) -> list[Unit]:
        task = self._network.task
        place = len(self._recent_words) - self._num_waiting
        speaker = self._recent_words[place].speaker
        end_probabilities = self._end_probabilities(place)
        act = int(end_probabilities.argmax())
        [confidence] = confidences([end_probabilities[act]], task.scaling)

        unit = self._open_units.get(speaker, Unit((), speaker))
        self._open_units[speaker] = replace(
            unit,
            words=(*unit.words, self._num_decided),
            label=task.labels[act] if task.labels else None,
            confidence=confidence,
        )
        self._num_decided += 1
        self._num_waiting -= 1
        if end_probabilities.sum() > self._threshold:
            return [self._open_units.pop(speaker)]
        return []

    @torch.no_grad()
    def _end_probabilities(self, place: int) -> np.ndarray:
        """P(a unit with each act ends at this one of the recent words), of shape (acts,)."""
        network = self._network
        positions = network.task.positions(Conversation("stream", tuple(self._recent_words)))
        row = int((positions.words.values == place).argmax())
        chain = next(part for part in positions.chain_slices() if part.start <= row < part.stop)
        batch = collate([Window(network.prepare(positions), chain.start, chain.stop)])
        scores = network(to_device(batch, network.device))[None]

        # With none of the speaker's words ahead, the chain has not ended, so there is no end score.
        is_latest = row == chain.stop - 1
        infer = network.chain.filter if is_latest else network.chain.marginals
        posteriors = infer(scores)[0, row - chain.start].cpu().numpy()
        return posteriors[1::2]  # each act has two states: its unit goes on, and its unit ends
