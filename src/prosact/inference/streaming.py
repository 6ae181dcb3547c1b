"""Live use: words go in one at a time, and each unit comes out as soon as its end is decided."""

import logging
from collections import defaultdict, deque
from collections.abc import Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

import numpy as np
import torch

from prosact.conversation import Conversation, Unit, Word
from prosact.conversation.annotations import PUNCTUATION, PUNCTUATION_SOURCES, with_extra
from prosact.errors import ProsactError, require_choice
from prosact.inference import language
from prosact.neural.batch import Window, collate, to_device
from prosact.neural.decoding import decode, score_positions
from prosact.neural.network import Network
from prosact.neural.side_heads import Scores
from prosact.tasks import stray_words
from prosact.tasks.answers import AnswerLinker
from prosact.tasks.base import Positions
from prosact.tasks.segment import BoundaryTask, JointTask

log = logging.getLogger(__name__)

_WORDS_OF_HISTORY = 40


class _Belief(NamedTuple):
    """What the chain makes of one word."""

    posteriors: np.ndarray  # (states,)
    state: int  # on the best path
    function_scores: np.ndarray  # (functions,)
    human_punctuation: float  # its evidence that a person punctuated the text


class Stream:
    """Finds units in a conversation while it goes on. `Model.stream` makes one.

    Each word is decided once `look_ahead` more words have come, from any speaker, and later words
    cannot change the decision. The network reads only the latest words for each decision, so time
    and memory do not grow with the conversation. The task decides where a unit ends and what its
    act is, by the same rules as in `Model.predict`. A word without a speaker waits for up to three
    more, which show whose it is. A unit's `responds_to` counts the units in the order in which the
    stream returned them.

    Example:
        ```python
        stream = prosact.load("icsi").stream(look_ahead=3)
        for word in words:
            for unit in stream.push(word):
                print(unit.label, unit.words)
        last_units = stream.finish()
        ```
    """

    def __init__(
        self,
        network: Network,
        look_ahead: int,
        *,
        english_only: bool = False,
        punctuation: str | None = None,
    ) -> None:
        if not isinstance(network.task, BoundaryTask):
            raise ProsactError(
                "Streaming needs a boundary or joint model, "
                f"and this one has task={network.task.name}."
            )
        if type(look_ahead) is not int or look_ahead < 0:
            raise ProsactError(
                f"The look-ahead must be a number of words, 0 or more, not {look_ahead!r}."
            )
        if punctuation is not None:
            require_choice("punctuation", punctuation, PUNCTUATION_SOURCES)
        self._network = network
        self._task = network.task
        self._look_ahead = look_ahead
        self._speaker_filler = stray_words.SpeakerFiller()
        self._recent_words: deque[Word] = deque(maxlen=_WORDS_OF_HISTORY + 1 + look_ahead)
        self._num_received = 0
        self._num_decided = 0
        # Each speaker's unfinished unit: the latest belief about each of its words, by number.
        self._open_units: dict[str | None, dict[int, _Belief]] = defaultdict(dict)
        self._watches_language = english_only
        self._watches_strays = True
        self._punctuation = punctuation
        self._human_punctuation = 0.0  # the evidence of all the words that are decided
        self._answer_linker = AnswerLinker()
        self._unit_numbers = count()

    def push(self, word: Word) -> list[Unit]:
        """Takes the next word, with its speaker and times where these are known.

        Returns:
            The units that are now complete, which is often none. A unit lists its words by their
            number in the stream, from 0.
        """
        units = self._receive(self._speaker_filler.push(word))
        if self._watches_strays and self._speaker_filler.has_filled:
            log.warning("The stream has %s", stray_words.NOTICE)
            self._watches_strays = False
        return units

    def finish(self) -> list[Unit]:
        """Decides the last words when the conversation is over, and ends every open unit.

        Returns:
            The units that `push` has not returned.
        """
        units = self._receive(self._speaker_filler.finish())
        self._check_language()
        if self._num_decided < self._num_received:
            beliefs = self._final_beliefs()
            while self._num_decided < self._num_received:
                units += self._decide_next_word(beliefs)
        return units + [self._close_unit(speaker) for speaker in list(self._open_units)]

    def _receive(self, words: Sequence[Word]) -> list[Unit]:
        units = []
        for word in words:
            self._recent_words.append(word)
            self._num_received += 1
            if self._num_received % _WORDS_OF_HISTORY == 0:
                self._check_language()
            if self._num_received - self._num_decided > self._look_ahead:
                units += self._decide_next_word(self._beliefs_so_far())
        return units

    def _check_language(self) -> None:
        if self._watches_language and language.is_foreign(list(self._recent_words)):
            log.warning("The stream has %s", language.NOTICE)
            self._watches_language = False

    def _decide_next_word(self, beliefs: dict[int, _Belief]) -> list[Unit]:
        number = self._num_decided
        self._num_decided += 1
        speaker = self._recent_words[number - self._num_received].speaker
        open_unit = self._open_units[speaker]
        open_unit[number] = beliefs[number]
        self._human_punctuation += beliefs[number].human_punctuation
        # Later words change no boundary, but they do bear on the act.
        open_unit.update({earlier: beliefs[earlier] for earlier in beliefs if earlier in open_unit})
        [ends_here] = self._task.ends_unit(*_as_arrays([beliefs[number]]))
        return [self._close_unit(speaker)] if ends_here else []

    def _close_unit(self, speaker: str | None) -> Unit:
        beliefs = self._open_units.pop(speaker)
        unit = Unit(tuple(beliefs), speaker)
        unit = self._task.labelled(unit, *_as_arrays(list(beliefs.values())))
        if not isinstance(self._task, JointTask):
            return unit
        function_scores = np.array([belief.function_scores for belief in beliefs.values()])
        unit = self._task.with_function(unit, function_scores)
        if not self._task.links_answers:
            return unit
        return self._answer_linker.link(unit, speaker, next(self._unit_numbers), unit.words[0])

    @torch.no_grad()
    def _beliefs_so_far(self) -> dict[int, _Belief]:
        """The beliefs about the recent words of whoever said the next word to be decided."""
        network = self._network
        positions, numbers = self._recent_positions()
        row = numbers.index(self._num_decided)
        chain = next(part for part in positions.chain_slices() if part.start <= row < part.stop)
        batch = collate([Window(network.prepare(positions), chain.start, chain.stop)])
        parts = network.side_heads.split(network(to_device(batch, network.device)))
        is_human = self._source_of_punctuation(parts, numbers[chain]) == "human"
        scores = parts.for_chain(is_human)[None]

        [posteriors] = network.chain.marginals(scores).cpu().numpy()
        if row == chain.stop - 1:  # the speaker may go on, so the chain's end score does not count
            posteriors[-1] = network.chain.filter(scores)[0, -1].cpu().numpy()
        [path] = network.chain.decode(scores).tolist()
        return self._by_number(numbers[chain], posteriors, path, parts)

    def _final_beliefs(self) -> dict[int, _Belief]:
        """The beliefs about all the recent words, now that no more will come."""
        network = self._network
        positions, numbers = self._recent_positions()
        scores = score_positions(network, network.prepare(positions))
        parts = network.side_heads.split(scores)
        source = self._source_of_punctuation(parts, numbers)
        judged = with_extra(positions.conversation, **{PUNCTUATION: source})
        decoded = decode(network.chain, self._task, replace(positions, conversation=judged), scores)
        return self._by_number(numbers, decoded.posteriors, decoded.path.tolist(), parts)

    def _source_of_punctuation(self, scores: Scores, numbers: Sequence[int]) -> str:
        """The verdict from all the words so far, of which these are the latest."""
        if self._punctuation is not None:
            return self._punctuation
        is_undecided = np.array(numbers) >= self._num_decided
        evidence = self._network.side_heads.evidence_of_person(scores).cpu().numpy()
        latest = evidence[is_undecided].sum()
        return "human" if self._human_punctuation + latest > 0 else "machine"

    def _by_number(
        self, numbers: Sequence[int], posteriors: np.ndarray, path: Sequence[int], scores: Scores
    ) -> dict[int, _Belief]:
        function_scores = scores.functions.float().cpu().numpy()
        evidence = self._network.side_heads.evidence_of_person(scores).tolist()
        beliefs = map(_Belief, posteriors, path, function_scores, evidence)
        return dict(zip(numbers, beliefs, strict=True))

    def _recent_positions(self) -> tuple[Positions, list[int]]:
        """The positions of the recent words, and each one's number in the stream."""
        positions = self._task.positions(Conversation("stream", tuple(self._recent_words)))
        first_number = self._num_received - len(self._recent_words)
        return positions, (first_number + positions.words.values).tolist()


def _as_arrays(beliefs: Sequence[_Belief]) -> tuple[np.ndarray, np.ndarray]:
    """The posteriors (words, states) and the path (words,)."""
    posteriors = np.array([belief.posteriors for belief in beliefs])
    return posteriors, np.array([belief.state for belief in beliefs])
