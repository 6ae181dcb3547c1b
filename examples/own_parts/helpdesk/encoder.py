"""Encodes each position as the mean embedding of its character trigrams."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field, replace

import torch
from torch import Tensor, nn

from prosact.parts import BaseEncoder, Columns, Positions, Spans, styled

UNKNOWN = 0


@dataclass(frozen=True)
class TrigramSettings:
    """`width` and `min_count` come from the config, and `fit` fills in `trigrams`."""

    width: int
    min_count: int
    trigrams: list[str] = field(default_factory=list)


class TrigramEncoder(BaseEncoder):
    """A bag of character trigrams, which copes with words that it has never seen."""

    settings_type = TrigramSettings

    def __init__(self, settings: TrigramSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.width = settings.width
        self.numbers = {trigram: number for number, trigram in enumerate(settings.trigrams, 1)}
        self.embedding = nn.Embedding(1 + len(self.numbers), settings.width)

    @classmethod
    def fit(
        cls, settings: TrigramSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> TrigramSettings:
        """Keeps the trigrams that are frequent in the training data."""
        counts: Counter[str] = Counter()
        for positions in train:
            for trigrams in trigrams_by_position(positions, text):
                counts.update(trigrams)
        frequent = [trigram for trigram, count in counts.items() if count >= settings.min_count]
        return replace(settings, trigrams=frequent)

    def prepare(self, positions: Positions) -> Columns:
        """Positions differ in their number of trigrams, so the column is `Spans`."""
        numbers = [
            [self.numbers.get(trigram, UNKNOWN) for trigram in trigrams]
            for trigrams in trigrams_by_position(positions, self.text)
        ]
        return {"trigrams": Spans.of(numbers)}

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        lengths = inputs["trigrams_lengths"]
        rows = self.embedding(inputs["trigrams"])
        position_of_row = torch.repeat_interleave(lengths, output_size=len(rows))
        sums = rows.new_zeros(len(lengths), self.width).index_add(0, position_of_row, rows)
        return sums / lengths.clamp(min=1)[:, None]


def trigrams_by_position(positions: Positions, style: str) -> list[list[str]]:
    """`styled` removes case and punctuation if the run has `data.text=spoken`."""
    words = positions.conversation.words
    result = []
    for position in range(len(positions)):
        texts = [styled(words[index].text, style) for index in positions.words[position]]
        line = f"<{' '.join(texts)}>"
        result.append([line[start : start + 3] for start in range(len(line) - 2)])
    return result
