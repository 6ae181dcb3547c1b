"""Vocabularies of the training data."""

from collections import Counter
from collections.abc import Iterable

from prosact.tasks.base import Positions


def count_texts(train: Iterable[Positions]) -> Counter[str]:
    return Counter(word.text for positions in train for word in positions.conversation.words)


def most_frequent(counts: Counter[str], min_count: int, limit: int | None = None) -> list[str]:
    kept = (token for token, count in counts.items() if count >= min_count)
    return sorted(kept, key=lambda token: (-counts[token], token))[:limit]
