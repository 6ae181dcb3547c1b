"""The units of a recognised transcript, from its punctuation, its speakers and its pauses."""

import re
from dataclasses import replace

from prosact.conversation import Conversation, Unit, Word

_SENTENCE_MARKS = (".", "?", "!", "\u3002", "\uff1f", "\uff01")  # the last three are East Asian
_CLOSING_MARKS = "\"')"
# These stand before a name. An initial does too, but "I." and "vitamin D." end sentences.
_TITLE = re.compile(r"\W*(Mrs?|Ms|Messrs|Dr|Prof|Rev|Hon|St|Mt|Capt|Lt|Sgt|Sra?|Mme|vs|e\.g)\.")
_DOTTED = re.compile(r"([^\W\d_]\.)+|etc\.|Jr\.|Inc\.|Ltd\.")
_CLEAR_PAUSE = 0.5  # seconds
_LONG_PAUSE = 2.0
_MOST_WORDS_A_MARK = 40  # with fewer marks, the recogniser was not really punctuating


def ends_sentence(text: str, following: str = "") -> bool:
    """Whether a word ends with a full stop, a question mark or an exclamation mark.

    The stop of a title such as "Mr." does not count. After a dotted abbreviation such as "U.S.",
    it counts unless the following word is in lower case.
    """
    if _TITLE.fullmatch(text) or (_DOTTED.fullmatch(text) and following[:1].islower()):
        return False
    return text.rstrip(_CLOSING_MARKS).endswith(_SENTENCE_MARKS)


def with_sentences(conversation: Conversation) -> Conversation:
    """Groups recognised words, which are in order of time, into unlabelled units.

    A transcript with hardly any punctuation gets no units, and is left for a model to segment.
    """
    words = conversation.words
    if len(words) > _MOST_WORDS_A_MARK * sum(ends_sentence(word.text) for word in words):
        return conversation
    # On separate channels people talk over one another, and each one's sentence goes on.
    can_overlap = len(conversation.audio) > 1
    sentences: list[list[int]] = []
    latest: dict[str | None, list[int]] = {}  # each speaker's last sentence so far
    for index, word in enumerate(words):
        sentence = latest.get(word.speaker)
        if sentence is not None and (can_overlap or sentence[-1] == index - 1):
            goes_on = _goes_on(words[sentence[-1]], word, len(sentence))
        else:
            goes_on = False
        if not goes_on:
            latest[word.speaker] = []
            sentences.append(latest[word.speaker])
        latest[word.speaker].append(index)
    units = tuple(Unit(tuple(sentence), words[sentence[0]].speaker) for sentence in sentences)
    return replace(conversation, units=units)


def _goes_on(last: Word, following: Word, num_words: int) -> bool:
    """Whether a sentence of `num_words` so far takes in the same speaker's following word."""
    pause = (following.start or 0) - (last.end or 0)
    if not ends_sentence(last.text, following.text):
        return pause < _LONG_PAUSE
    # Whisper puts a stop after an opening "Okay" or "Yeah", even when the voice runs straight on.
    return num_words == 1 and last.text.endswith(".") and pause < _CLEAR_PAUSE
