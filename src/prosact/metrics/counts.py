"""Named counts, which add up over conversations."""

from collections import defaultdict
from collections.abc import Iterable, Mapping

Counts = Mapping[str, float]


def total(counts: Iterable[Counts]) -> dict[str, float]:
    result: dict[str, float] = defaultdict(float)
    for item in counts:
        for name, value in item.items():
            result[name] += value
    return dict(result)


def ratio(part: float, whole: float) -> float:
    """Where nothing could happen, nothing did."""
    return float(part / whole) if whole else 0.0
