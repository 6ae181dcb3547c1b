"""Writes a language model's probabilities beside the words, for perplexity to be scored."""

from dataclasses import replace

import numpy as np

from prosact.conversation import Conversation
from prosact.conversation.annotations import LOG_PROBABILITY, with_extra

_DECIMALS = 4


def with_word_scores(
    conversation: Conversation, word_indices: np.ndarray, log_probabilities: np.ndarray
) -> Conversation:
    """Returns the conversation with a log probability on each of the listed words."""
    values = log_probabilities.clip(max=0).round(_DECIMALS)
    words = list(conversation.words)
    for index, value in zip(word_indices.tolist(), values.tolist(), strict=True):
        words[index] = with_extra(words[index], **{LOG_PROBABILITY: value})
    return replace(conversation, words=tuple(words))
