"""Takes things away from conversations, since users' files often lack them.

A model that trains on such copies learns to do without word times, speakers or punctuation. The
same changes measure how much a model loses without them.
"""

from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Annotated

import numpy as np
from pydantic import Field

from prosact.augmentation.machine_punctuation import as_a_machine_writes
from prosact.base.settings import Count
from prosact.conversation import Conversation, Word
from prosact.conversation.annotations import FUNCTION, PUNCTUATION, with_extra
from prosact.conversation.frames import SYSTEM, SlotSpan, is_system_turn, slot_spans, tagged_words
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline

INPUTS = ("times", "word_times", "speakers", "audio", "turns")

_SUBTITLE_PAUSE = 0.5  # seconds of silence that end a subtitle
_SUBTITLE_WORDS = 12  # the most in one subtitle
_EXCERPT_WORDS = (10, 50)
_SHARE_OF_STRETCHES = 0.25  # of the copies that lose some times. The others lose scattered ones.
_MOST_TIMES_LOST = 0.35

# Half of a recogniser's errors are substitutions, a third are deletions, and the rest insertions.
_SUBSTITUTIONS = 1 / 2
_SUBSTITUTIONS_AND_DELETIONS = 5 / 6

Probability = Annotated[float, Field(ge=0, le=1)]


@dataclass(frozen=True)
class Augmentation:
    """The settings under `augment`. Each change is drawn anew for each copy of a conversation.

    Attributes:
        copies: The number of copies of each training conversation.
        times: The probability that a copy loses all its times.
        word_times: The probability that it keeps only the times at the edges of subtitles.
        speakers: The probability that it loses its speakers.
        punctuation: The probability that it loses its case and punctuation.
        misheard: The probability that it gets a recogniser's errors.
        word_error_rate: The share of words that are wrong in a misheard copy.
        excerpts: The probability that it is cut into short pieces, as a stream would see it.
        slot_values: The probability that each slot's value is replaced by another of that slot.
        change_of_topic: The probability that it opens with a system's turn from another dialog, as
            if the user had changed the subject.
        audio_copies: How many times a conversation with audio is repeated, on top of `copies`.
            It helps where only a few have audio.
        audio: The probability that a copy loses its audio, and any pitch that came with its words.
        turns: The probability that it loses its times, and is listed one speaker after another.
        machine_punctuation: The probability that a copy which keeps its punctuation gets a
            recogniser's in place of its own.
        some_times: The probability that it loses the times of some words, or of a long stretch.
    """

    copies: Count
    times: Probability
    word_times: Probability
    speakers: Probability
    punctuation: Probability
    misheard: Probability
    word_error_rate: Probability
    excerpts: Probability
    audio_copies: Count = 1
    audio: Probability = 0.0
    turns: Probability = 0.0
    slot_values: Probability = 0
    change_of_topic: Probability = 0
    machine_punctuation: Probability = 0
    some_times: Probability = 0


def without(conversation: Conversation, inputs: Collection[str]) -> Conversation:
    """The conversation without some of its `INPUTS`.

    Without `times` or `speakers`, the words are listed as a transcript has them: unit by unit, with
    no overlap. Without `word_times`, only the times at the edges of subtitles are left. Without
    `audio`, the pitch and energy that came with the words go too. Without `turns`, there are no
    times, and all of one speaker's words come before the next speaker's, as when a recogniser
    transcribes each channel on its own.
    """
    if "audio" in inputs:
        words = tuple(
            Word(word.text, word.speaker, word.start, word.end, word.phones) if word.extra else word
            for word in conversation.words
        )
        conversation = replace(conversation, words=words, audio=())
    if "word_times" in inputs:
        conversation = _with_subtitle_times(conversation)
    if "turns" in inputs:
        conversation = _speaker_by_speaker(conversation)
    elif "times" in inputs or "speakers" in inputs:
        conversation = _unit_by_unit(conversation)
    if "times" in inputs or "turns" in inputs:
        words = tuple(Word(word.text, word.speaker) for word in conversation.words)
        conversation = replace(conversation, words=words)
    if "speakers" in inputs:
        words = tuple(Word(word.text, None, word.start, word.end) for word in conversation.words)
        units = tuple(replace(unit, speaker=None) for unit in conversation.units)
        mix = tuple(source for source in conversation.audio if source.speaker is None)
        conversation = replace(conversation, words=words, units=units, audio=mix)
    return conversation


def augment(
    conversations: Sequence[Conversation], settings: Augmentation, seed: int
) -> list[Conversation]:
    """Copies of the conversations, each changed at random as `settings` says."""
    random = np.random.default_rng([seed, 1])
    chance_of_losing = {
        "times": settings.times,
        "word_times": settings.word_times,
        "speakers": settings.speakers,
    }
    # These take no random draw unless they are used, so that other runs keep their seeds' results.
    further_chances = {"audio": settings.audio, "turns": settings.turns}
    chance_of_losing |= {name: chance for name, chance in further_chances.items() if chance}
    with_audio = [conversation for conversation in conversations if conversation.audio]
    originals = [*conversations, *with_audio * (settings.audio_copies - 1)]
    copies: list[Conversation] = []
    values = _slot_values(conversations) if settings.slot_values else {}
    for copy in originals * settings.copies:
        if values:
            copy = _with_other_values(copy, values, settings.slot_values, random)
        if settings.change_of_topic and random.random() < settings.change_of_topic:
            copy = _after_turn_of(originals[random.integers(len(originals))], copy, random)
        if random.random() < settings.misheard:
            copy = _as_machines(_misheard(copy, settings.word_error_rate, random))
        if random.random() < settings.punctuation:
            copy = _with_texts(copy, [spoken(word.text) for word in copy.words])
        elif settings.machine_punctuation and random.random() < settings.machine_punctuation:
            copy = _as_machines(_with_texts(copy, as_a_machine_writes(copy, random)))
        lost = [name for name, chance in chance_of_losing.items() if random.random() < chance]
        copy = without(copy, lost)
        if settings.some_times and random.random() < settings.some_times:
            copy = _without_some_times(copy, random)
        if random.random() < settings.excerpts:
            copies += _excerpts(copy, random)
        else:
            copies.append(copy)
    return copies


def without_times_of(
    conversation: Conversation, is_lost: np.ndarray, *, keep_order: bool = False
) -> Conversation:
    """The conversation without the times of some words, as when an aligner has missed them.

    Args:
        conversation: One with word times.
        is_lost: Whether each word loses its times.
        keep_order: Whether such a word still stands where it was said, as it does after a file in
            order of time has been read.
    """
    words = list(conversation.words)
    for index in np.flatnonzero(is_lost).tolist():
        word = words[index]
        words[index] = Word(word.text, word.speaker, order_time=word.start if keep_order else None)
    return replace(conversation, words=tuple(words))


def _without_some_times(conversation: Conversation, random: np.random.Generator) -> Conversation:
    num_words = len(conversation.words)
    if random.random() < _SHARE_OF_STRETCHES:
        is_lost = np.arange(num_words) > random.uniform(0.2, 0.8) * num_words
    else:
        is_lost = random.random(num_words) < random.uniform(0, _MOST_TIMES_LOST)
    return without_times_of(conversation, is_lost, keep_order=random.random() < 0.5)


def _as_machines(conversation: Conversation) -> Conversation:
    return with_extra(conversation, **{PUNCTUATION: "machine"})


def _slot_values(conversations: Sequence[Conversation]) -> dict[str, list[tuple[str, ...]]]:
    """The distinct values of each slot, as words."""
    values: dict[str, set[tuple[str, ...]]] = {}
    for conversation in conversations:
        for unit in conversation.units:
            for slot, start, stop in slot_spans(conversation, unit):
                texts = tuple(conversation.words[index].text for index in unit.words[start:stop])
                values.setdefault(slot, set()).add(texts)
    return {slot: sorted(distinct) for slot, distinct in values.items()}


def _with_other_values(
    conversation: Conversation,
    values: dict[str, list[tuple[str, ...]]],
    chance: float,
    random: np.random.Generator,
) -> Conversation:
    """A model that sees many names in the same place learns to find a name by its place."""
    new_words = [[word] for word in conversation.words]
    for unit in conversation.units:
        for slot, start, stop in slot_spans(conversation, unit):
            if random.random() < chance:
                texts = values[slot][random.integers(len(values[slot]))]
                first, *others = unit.words[start:stop]
                span = SlotSpan(slot, 0, len(texts))
                new_words[first] = tagged_words(texts, [span], conversation.words[first].speaker)
                for index in others:
                    new_words[index] = []
    order = [index for index, words in enumerate(new_words) for _ in words]
    words = tuple(word for words in new_words for word in words)
    return replace(_reordered(conversation, order), words=words)


def _after_turn_of(
    other: Conversation, conversation: Conversation, random: np.random.Generator
) -> Conversation:
    """A model reads only the acts of a system's turn, so its words stay behind."""
    turns = [unit for unit in other.units if is_system_turn(other, unit)]
    if not turns:
        return conversation
    opening = replace(turns[random.integers(len(turns))], words=(), speaker=SYSTEM)
    return replace(conversation, units=(opening, *conversation.units))


def _excerpts(conversation: Conversation, random: np.random.Generator) -> Iterator[Conversation]:
    order = Timeline.of(conversation.words).order.tolist()
    unit_of_word = {
        index: number for number, unit in enumerate(conversation.units) for index in unit.words
    }
    first = 0
    while True:
        stop = first + int(random.integers(*_EXCERPT_WORDS))
        indices = order[first:stop]
        if not indices:
            return
        unit_numbers = [unit_of_word[index] for index in indices if index in unit_of_word]
        yield _excerpt(conversation, indices, list(dict.fromkeys(unit_numbers)))
        first = stop


def _excerpt(
    conversation: Conversation, indices: Sequence[int], unit_numbers: Sequence[int]
) -> Conversation:
    """Some words and their units. A unit whose last word is left out is marked as unfinished."""
    new_index = {index: place for place, index in enumerate(indices)}
    units = []
    for number in unit_numbers:
        unit = conversation.units[number]
        kept = tuple(new_index[index] for index in unit.words if index in new_index)
        is_cut = unit.words[-1] not in new_index
        bare = replace(unit, words=kept, extra=None, unfinished=is_cut)
        units.append(with_extra(bare, **{FUNCTION: (unit.extra or {}).get(FUNCTION)}))
    words = tuple(conversation.words[index] for index in indices)
    excerpt = Conversation(conversation.id, words, tuple(units), audio=conversation.audio)
    return with_extra(excerpt, **{PUNCTUATION: (conversation.extra or {}).get(PUNCTUATION)})


def _with_texts(conversation: Conversation, texts: Sequence[str]) -> Conversation:
    words = tuple(
        word
        if text == word.text
        else Word(text, word.speaker, word.start, word.end, word.phones, word.extra)
        for word, text in zip(conversation.words, texts, strict=True)
    )
    return replace(conversation, words=words)


def _misheard(
    conversation: Conversation, error_rate: float, random: np.random.Generator
) -> Conversation:
    """A wrong or inserted word is another word of the same conversation."""
    texts = [word.text for word in conversation.words]
    # A draw below 1 makes an error, and its size says of which kind.
    draws = random.random(len(texts)) / max(error_rate, 1e-9)
    is_substituted = draws < _SUBSTITUTIONS
    is_deleted = ~is_substituted & (draws < _SUBSTITUTIONS_AND_DELETIONS)
    follows_insertion = (draws >= _SUBSTITUTIONS_AND_DELETIONS) & (draws < 1)

    # An insertion begins as a second copy of a word, and so shares its times and its unit.
    order = np.repeat(np.arange(len(texts)), 1 - is_deleted + follows_insertion)
    is_inserted = np.diff(order, append=-1) == 0
    heard = [texts[index] for index in order]
    for place in np.flatnonzero(is_substituted[order] | is_inserted):
        heard[place] = spoken(texts[random.integers(len(texts))])
    return _with_texts(_reordered(conversation, order.tolist()), heard)


def _unit_by_unit(conversation: Conversation) -> Conversation:
    rank = Timeline.of(conversation.words).rank
    rank_of_unit = rank.copy()
    for unit in conversation.units:
        if unit.words:
            rank_of_unit[list(unit.words)] = rank[list(unit.words)].min()
    return _reordered(conversation, np.lexsort((rank, rank_of_unit)).tolist())


def _speaker_by_speaker(conversation: Conversation) -> Conversation:
    """The topics go, since they were stretches of time."""
    order = np.argsort(Timeline.of(conversation.words).speaker, kind="stable")
    return _reordered(replace(conversation, topics=()), order.tolist())


def _reordered(conversation: Conversation, order: list[int]) -> Conversation:
    """`order` lists the old index of each new word. It may leave some out, and repeat others."""
    new_indices: list[list[int]] = [[] for _ in conversation.words]
    for new, old in enumerate(order):
        new_indices[old].append(new)
    words = tuple(conversation.words[old] for old in order)
    units = tuple(
        replace(unit, words=tuple(new for old in unit.words for new in new_indices[old]))
        for unit in conversation.units
    )
    topics = []
    for topic in conversation.topics:
        first_kept = next(filter(None, new_indices[topic.first_word :]), None)
        if first_kept:
            topics.append(replace(topic, first_word=first_kept[0]))
    return replace(conversation, words=words, units=units, topics=tuple(topics))


def _with_subtitle_times(conversation: Conversation) -> Conversation:
    """Only the start of a subtitle's first word and the end of its last are known."""
    timeline = Timeline.of(conversation.words)
    words = list(conversation.words)
    for stream in timeline.streams:
        pauses = np.append(timeline.start[stream[1:]] - timeline.end[stream[:-1]], np.inf)
        subtitle_length = 0
        for index, pause in zip(stream.tolist(), pauses.tolist(), strict=True):
            word = words[index]
            subtitle_length += 1
            is_last = pause >= _SUBTITLE_PAUSE or subtitle_length == _SUBTITLE_WORDS
            start = word.start if subtitle_length == 1 else None
            words[index] = Word(word.text, word.speaker, start, word.end if is_last else None)
            if is_last:
                subtitle_length = 0
    return replace(conversation, words=tuple(words))
