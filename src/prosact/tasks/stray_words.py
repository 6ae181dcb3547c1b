"""Finds a speaker for the odd word that lacks one, as a diariser's output often has.

Units are found within each speaker's words. Left alone, such a word would be a unit of its own,
and would cut the sentence around it in two.
"""

from collections.abc import Sequence
from dataclasses import replace

from prosact.base.notices import notice_about
from prosact.conversation import Word
from prosact.tasks.base import Positions

NOTICE = "stray words without a speaker, which join their neighbours' units."

_LONGEST_RUN = 3  # More words in a row may well be those of someone else.


class SpeakerFiller:
    """Passes words on in order, and gives each short run of unnamed ones a neighbour's speaker.

    Attributes:
        has_filled: Whether any word has been given a speaker so far.
    """

    def __init__(self) -> None:
        self.has_filled = False
        self._word_before: Word | None = None  # the run, if that word has a speaker
        self._run: list[Word] = []

    def push(self, word: Word) -> list[Word]:
        """The words that are now settled. An unnamed one waits for the end of its run."""
        if word.speaker is None and self._word_before and len(self._run) < _LONGEST_RUN:
            self._run.append(word)
            return []
        run = self._run
        if run and self._word_before and word.speaker is not None:
            speaker = _likeliest_speaker(self._word_before, run, word)
            run = [replace(stray, speaker=speaker) for stray in run]
            self.has_filled |= speaker is not None
        self._run = []
        self._word_before = None if word.speaker is None else word
        return [*run, word]

    def finish(self) -> list[Word]:
        """The words that still wait. With no neighbour after them, they stay unnamed."""
        run = self._run
        self._run = []
        return run


def with_speakers_filled(words: Sequence[Word]) -> Sequence[Word]:
    """The words, as a `SpeakerFiller` passes them on."""
    if all(word.speaker is not None for word in words):
        return words
    filler = SpeakerFiller()
    settled = [passed for word in words for passed in filler.push(word)]
    return settled + filler.finish()


def announce_stray_words(positions: Positions) -> None:
    """Tells the user if the task has put any word with a speaker that it did not come with."""
    timeline = positions.timeline
    words = positions.conversation.words
    unnamed = [index for index, word in enumerate(words) if word.speaker is None]
    if any(timeline.speakers[number] is not None for number in set(timeline.speaker[unnamed])):
        notice_about(positions.conversation.id, NOTICE)


def _likeliest_speaker(before: Word, run: Sequence[Word], after: Word) -> str | None:
    """The speaker before the run or after it, whichever is nearer in time."""
    if before.speaker == after.speaker:
        return before.speaker
    first, last = run[0], run[-1]
    if before.end is None or first.start is None or last.end is None or after.start is None:
        return None
    pause_before = first.start - before.end
    pause_after = after.start - last.end
    return before.speaker if pause_before <= pause_after else after.speaker
