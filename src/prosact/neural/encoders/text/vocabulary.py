"""Vocabularies of the training data."""

from collections import Counter
from collections.abc import Callable, Iterable

from prosact.tasks.base import Positions


def count_tokens(
    train: Iterable[Positions], tokens_of: Callable[[str], Iterable[str]]
) -> Counter[str]:
    """How often each token occurs. `tokens_of` is called once for each distinct word."""
    words = Counter(word.text for positions in train for word in positions.conversation.words)
    tokens: Counter[str] = Counter()
    for word, count in words.items():
        for token in tokens_of(word):
            tokens[token] += count
    return tokens


def most_frequent(counts: Counter[str], min_count: int, limit: int | None = None) -> list[str]:
    """The tokens that occur at least `min_count` times, the most frequent first, up to `limit`."""
    kept = (token for token, count in counts.items() if count >= min_count)
    return sorted(kept, key=lambda token: (-counts[token], token))[:limit]


def extended(vocabulary: list[str], further_tokens: list[str]) -> list[str]:
    """`vocabulary` followed by the tokens that it lacks, so that its own keep their numbers."""
    return list(dict.fromkeys([*vocabulary, *further_tokens]))
