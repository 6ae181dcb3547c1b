"""`lexical=bilstm`: words by a BiLSTM that is trained from scratch."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import numpy as np
import torch
from torch import Tensor, nn

from prosact.base.settings import Count, Fraction
from prosact.base.spans import Spans
from prosact.conversation.text import spoken, written
from prosact.neural.encoder import BaseEncoder, Columns
from prosact.neural.encoders.text.vocabulary import count_tokens, extended, most_frequent
from prosact.neural.layers.recurrent import BiLSTM
from prosact.tasks.base import Positions

# The token numbers that come before the vocabulary's.
_UNKNOWN = 0
_NO_WORDS = 1
_NUM_RESERVED = 2

_SUFFIX_LETTERS = 3
_MOST_PUNCTUATION_MARKS = 4
_UP_TO_LAST_LETTER = re.compile(r"^.*\w", re.DOTALL)


@dataclass(frozen=True)
class BiLSTMSettings:
    """The settings of `lexical=bilstm`.

    Attributes:
        embedding: The size of a word's embedding.
        hidden: The size of the BiLSTM's state in each direction.
        min_count: How often a token must occur in the training data to get its own embedding.
        dropout: The dropout rate on the embeddings.
        word_dropout: The share of words that count as unknown in training, though their endings
            are still seen. It teaches the model what to do with new words.
        vocabulary: Learned from the training data: the tokens that have an embedding.
    """

    embedding: Count
    hidden: Count
    min_count: Count
    dropout: Fraction
    word_dropout: Fraction
    vocabulary: list[str] = field(default_factory=list)


class BiLSTMWordEncoder(BaseEncoder):
    """A BiLSTM over word embeddings.

    A word's embedding is the sum of those of its tokens: its form, its ending and, in written
    text, its case and punctuation. Where positions are words, the BiLSTM reads the whole window.
    Where they are units, it reads each unit, and its states are pooled.
    """

    settings_type = BiLSTMSettings
    adjustable_settings = ("dropout", "word_dropout", "min_count")

    def __init__(self, settings: BiLSTMSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.token_numbers = {
            token: number for number, token in enumerate(settings.vocabulary, _NUM_RESERVED)
        }
        num_embeddings = _NUM_RESERVED + len(self.token_numbers)
        # An EmbeddingBag would do the sum too, but Apple's GPUs lack it in torch 2.9.
        self.embedding = nn.Embedding(num_embeddings, settings.embedding)
        nn.init.normal_(self.embedding.weight, std=0.1)
        self.dropout = nn.Dropout(settings.dropout)
        self.lstm = BiLSTM(settings.embedding, settings.hidden)
        self.width = settings.hidden * (2 if per_word else 4)

    @classmethod
    def fit(
        cls, settings: BiLSTMSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> BiLSTMSettings:
        """Learns the vocabulary."""
        counts = count_tokens(train, lambda word: _tokens(word, text))
        return replace(settings, vocabulary=most_frequent(counts, settings.min_count))

    @classmethod
    def inherit(
        cls,
        configured: BiLSTMSettings,
        source: BiLSTMSettings,
        train: Sequence[Positions],
        text: str,
        per_word: bool,
    ) -> BiLSTMSettings:
        """Keeps the source's sizes and vocabulary, and adds the tokens of the new data."""
        settings = super().inherit(configured, source, train, text, per_word)
        new_tokens = cls.fit(settings, train, text, per_word).vocabulary
        return replace(settings, vocabulary=extended(source.vocabulary, new_tokens))

    def prepare(self, positions: Positions) -> Columns:
        """`tokens` has a row of token numbers for each word of a position, and at least one row."""
        texts = [word.text for word in positions.conversation.words]
        numbers_of_text = {text: self._numbers_of(text) for text in set(texts)}
        spans = positions.words
        rows = np.array([numbers_of_text[texts[index]] for index in spans.values], dtype=np.int32)
        tokens_per_word = len(_tokens("", self.text))
        rows = rows.reshape(len(spans.values), tokens_per_word)  # even if there are no words

        starts_of_wordless = spans.offsets[:-1][spans.lengths == 0]
        rows = np.insert(rows, starts_of_wordless, _NO_WORDS, axis=0)
        return {"tokens": Spans.with_lengths(rows, np.maximum(spans.lengths, 1))}

    def _numbers_of(self, word: str) -> list[int]:
        return [self.token_numbers.get(token, _UNKNOWN) for token in _tokens(word, self.text)]

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        tokens = self._drop_words(inputs["tokens"]) if self.training else inputs["tokens"]
        embeddings = self.dropout(self.embedding(tokens).sum(dim=1))
        if self.per_word:
            return self.lstm(embeddings, windows)
        return self.lstm.pooled(embeddings, inputs["tokens_host_lengths"].tolist())

    def _drop_words(self, tokens: Tensor) -> Tensor:
        draws = torch.rand(len(tokens), 1, dtype=torch.float32, device=tokens.device)
        forms = tokens[:, :1].masked_fill(draws < self.settings.word_dropout, _UNKNOWN)
        return torch.cat([forms, tokens[:, 1:]], dim=1)


def _tokens(word: str, style: str) -> list[str]:
    """For "Really?" these are "really", "~lly" and, in the written style, "#A?"."""
    form = spoken(word)
    is_cut_off = form.endswith("-")
    ending = "-" if is_cut_off else form[-_SUFFIX_LETTERS:]
    tokens = [form, f"~{ending}"]
    if style == "written":
        typed = written(word)
        capital = "A" if typed[:1].isupper() else ""
        punctuation = _UP_TO_LAST_LETTER.sub("", typed)[:_MOST_PUNCTUATION_MARKS]
        tokens.append(f"#{capital}{punctuation}")
    return tokens


Encoder = BiLSTMWordEncoder
