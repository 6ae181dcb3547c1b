"""What the other speakers said. It goes with any lexical encoder, where the task offers it."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from torch import Tensor, nn

from prosact.base.settings import Count
from prosact.conversation.text import spoken
from prosact.neural.encoder import BaseEncoder, Columns
from prosact.neural.encoders.text.vocabulary import count_tokens, extended, most_frequent
from prosact.tasks.base import Positions

# The word numbers that come before the vocabulary's.
_UNKNOWN = 0
_NOBODY = 1
_NUM_RESERVED = 2

# Backchannels, fillers and tags are all frequent, so a small vocabulary will do.
_VOCABULARY_SIZE = 300
_MIN_COUNT = 5


@dataclass(frozen=True)
class InterlocutorSettings:
    """The settings of the encoder of other speakers' words.

    Attributes:
        width: The size of a word's embedding.
        vocabulary: Learned from the training data: the words that have an embedding.
    """

    width: Count
    vocabulary: list[str] = field(default_factory=list)


class InterlocutorWordEncoder(BaseEncoder):
    """Embeds the others' last word before this speaker's turn, and their first word after it."""

    settings_type = InterlocutorSettings

    def __init__(self, settings: InterlocutorSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.word_numbers = {
            word: number for number, word in enumerate(settings.vocabulary, _NUM_RESERVED)
        }
        self.embedding = nn.Embedding(_NUM_RESERVED + len(self.word_numbers), settings.width)
        nn.init.normal_(self.embedding.weight, std=0.1)
        self.width = 2 * settings.width

    @classmethod
    def fit(
        cls, settings: InterlocutorSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> InterlocutorSettings:
        """Learns the most frequent words."""
        counts = count_tokens(train, lambda word: [spoken(word)])
        return replace(settings, vocabulary=most_frequent(counts, _MIN_COUNT, _VOCABULARY_SIZE))

    @classmethod
    def inherit(
        cls,
        configured: InterlocutorSettings,
        source: InterlocutorSettings,
        train: Sequence[Positions],
        text: str,
        per_word: bool,
    ) -> InterlocutorSettings:
        """Keeps the source's vocabulary, and adds the frequent words of the new data."""
        new_words = cls.fit(configured, train, text, per_word).vocabulary
        return replace(source, vocabulary=extended(source.vocabulary, new_words))

    def prepare(self, positions: Positions) -> Columns:
        """`words` has the numbers of the word before and the word after: (positions, 2)."""
        words = positions.conversation.words
        numbers = [self.word_numbers.get(spoken(word.text), _UNKNOWN) for word in words]
        numbers.append(_NOBODY)  # where the index of the word is -1
        return {"words": np.array(numbers, dtype=np.int32)[positions.other_speakers_words]}

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The two embeddings side by side, of shape (positions, width)."""
        return self.embedding(inputs["words"]).flatten(1)


Encoder = InterlocutorWordEncoder
