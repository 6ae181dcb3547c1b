"""A conversation with a recogniser's other hypotheses in place of some of its words."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from rapidfuzz.distance import Levenshtein

from prosact.conversation import Conversation, Word
from prosact.text import spoken


def substitute(
    conversation: Conversation, changes: Sequence[tuple[Sequence[int], str]]
) -> tuple[Conversation, np.ndarray]:
    """Each change is some words and their new text. Also gives the old word in whose slot each new one stands.

    A new word takes the times of the old one that it aligns with. An inserted one has none, and shares a slot.
    """
    slots = [[word] for word in conversation.words]
    for indices, text in changes:
        old, new = [conversation.words[index] for index in indices], text.split()
        for index in indices:
            slots[index] = []
        for block in Levenshtein.opcodes([spoken(word.text) for word in old], list(map(spoken, new))) if old else ():
            for offset, token in enumerate(new[block.dest_start : block.dest_end]):
                place = max(block.src_start - 1, 0) if block.tag == "insert" else block.src_start + offset
                word = old[place]
                if block.tag != "equal":
                    word = Word(token, word.speaker, *(() if block.tag == "insert" else (word.start, word.end)))
                slots[indices[place]].append(word)
    words = tuple(word for slot in slots for word in slot)
    origins = np.repeat(np.arange(len(slots)), [len(slot) for slot in slots])
    return replace(conversation, words=words, units=(), topics=(), extra=None), origins
