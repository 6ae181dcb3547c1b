"""Turns, the gaps before them, interruptions, and the answers to questions.

A comparison with an unknown time is false, so an untimed move is placed by its order alone.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import pairwise
from statistics import fmean, median

from prosact.conversation import Seconds
from prosact.report.summary.measures import Value, Values
from prosact.report.summary.moves import Move, Role
from prosact.report.summary.times import SPURT_PAUSE

_LONGEST_WAIT = 5.0  # seconds, after which what another speaker says is no answer
_PROMPT_REPLY = 1.0  # seconds, within which a reply counts even if the asker has gone on


@dataclass
class _Talk:
    """Some moves of one speaker, taken as one."""

    speaker: str | None
    num_words: int
    start: Seconds
    end: Seconds

    def extend(self, more: "_Talk") -> None:
        self.num_words += more.num_words
        if math.isnan(self.start):
            self.start = more.start
        if math.isnan(self.end) or more.end > self.end:
            self.end = more.end


def turn_measures(
    moves: Sequence[Move], speakers: Iterable[str | None], has_word_times: bool
) -> dict[str | None, Values]:
    """How many turns each speaker takes, how long they are, and how soon they come."""
    turns = _turns(moves, has_word_times)
    measures: dict[str | None, Values] = {}
    for speaker in speakers:
        own = [turn for turn in turns if turn.speaker == speaker]
        gaps = [turn.start - last.end for last, turn in pairwise(turns) if turn.speaker == speaker]
        measures[speaker] = {
            "turns": len(own),
            "mean_turn_words": _of_known(fmean, [turn.num_words for turn in own]),
            "mean_turn_seconds": _of_known(fmean, [turn.end - turn.start for turn in own]),
            "median_gap_seconds": _of_known(median, gaps),
        }
    return measures


def _turns(moves: Sequence[Move], has_word_times: bool) -> list[_Talk]:
    """Talk takes the floor unless it is a backchannel, or is over before the holder stops."""
    talks = [
        _Talk(move.speaker, move.num_words, move.start, move.end)
        for move in moves
        if move.role != Role.BACKCHANNEL
    ]
    turns: list[_Talk] = []
    for talk in _unbroken(talks) if has_word_times else talks:
        if turns and talk.speaker == turns[-1].speaker:
            turns[-1].extend(talk)
        elif not (turns and has_word_times and talk.end <= turns[-1].end):
            turns.append(talk)
    return turns


def _unbroken(talks: Iterable[_Talk]) -> list[_Talk]:
    """Joins what a speaker says without a pause, unless another's talk lies wholly in between."""
    joined: list[_Talk] = []
    latest: dict[str | None, _Talk] = {}
    for talk in talks:
        own = latest.get(talk.speaker)
        if (
            own
            and _is_without_pause(own.end, talk.start)
            and not _lies_between(joined[-1], own, talk)
        ):
            own.extend(talk)
        else:
            joined.append(talk)
            latest[talk.speaker] = talk
    return joined


def _is_without_pause(end: Seconds, next_start: Seconds) -> bool:
    return round(next_start - end, 6) < SPURT_PAUSE


def _lies_between(talk: _Talk, before: _Talk, after: _Talk) -> bool:
    return talk is not before and before.end <= talk.start and talk.end <= after.start


def interruption_measures(moves: Sequence[Move]) -> dict[str | None, Values]:
    """How often each speaker starts to talk in the middle of another's unit.

    A start within that unit's last word is an early turn, and no interruption.
    """
    interruptions: Counter[str | None] = Counter()
    backchannels: Counter[str | None] = Counter()
    latest: dict[str | None, Move] = {}  # of each speaker, backchannels aside
    for move in moves:
        others = (other for other in latest.values() if other.speaker != move.speaker)
        is_inside = any(other.start < move.start < other.last_word_start for other in others)
        if move.role == Role.BACKCHANNEL:
            backchannels[move.speaker] += is_inside
            continue
        own = latest.get(move.speaker)
        goes_on = own is not None and _is_without_pause(own.end, move.start)
        interruptions[move.speaker] += is_inside and not goes_on
        latest[move.speaker] = move
    return {
        speaker: {
            "interruptions": interruptions[speaker],
            "overlapping_backchannels": backchannels[speaker],
        }
        for speaker in {move.speaker for move in moves if not math.isnan(move.start)}
    }


def answer_measures(
    moves: Sequence[Move], speakers: Iterable[str | None], has_word_times: bool
) -> dict[str | None, Values]:
    """How many of each speaker's questions were answered, and how soon."""
    waits = defaultdict(list)
    for question, wait in answered_questions(moves, has_word_times):
        waits[question.speaker].append(wait)
    return {
        speaker: {
            "questions_answered": len(waits[speaker]),
            "median_answer_seconds": _of_known(median, waits[speaker]),
        }
        for speaker in speakers
    }


def answered_questions(
    moves: Sequence[Move], has_word_times: bool
) -> Iterator[tuple[Move, Seconds]]:
    """Each question that gets a reply, with the wait for it.

    Questions in a row share their answer, and only the last of them has a wait that is not NaN.
    """
    for place, question in enumerate(moves):
        if question.role == Role.QUESTION:
            later = (moves[index] for index in range(place + 1, len(moves)))
            wait = _wait_for_reply(question, later, has_word_times)
            if wait is not None:
                yield question, wait


def _wait_for_reply(question: Move, later: Iterable[Move], has_word_times: bool) -> Seconds | None:
    """A reply is another speaker's move that neither asks nor stalls, before the asker goes on."""
    last_question = question
    asker_goes_on = False
    for move in later:
        wait = move.start - last_question.end if has_word_times else math.nan
        if wait > _LONGEST_WAIT or (asker_goes_on and not wait <= _PROMPT_REPLY):
            break
        if move.speaker == question.speaker:
            if move.role == Role.QUESTION and not asker_goes_on:
                last_question = move
            asker_goes_on |= move.role == Role.OTHER
        elif move.role == Role.FILLER or (has_word_times and move.end <= question.last_word_start):
            continue
        elif move.role == Role.QUESTION:
            break
        else:
            return wait if last_question is question else math.nan
    return None


def _of_known(statistic: Callable[[list[float]], float], values: Iterable[float]) -> Value:
    known = [value for value in values if not math.isnan(value)]
    return statistic(known) if known else None
