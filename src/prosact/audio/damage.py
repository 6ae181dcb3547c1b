"""What is wrong with a recording that can still be read, and the notices that say so."""

import logging
from dataclasses import dataclass, field
from pathlib import Path

from prosact.base.cache import file_stamp
from prosact.conversation import Seconds

log = logging.getLogger(__name__)

# A command reads a recording several times, and some of its passes stop early. So for each file
# and kind of damage, this holds the most that has been reported.
_reported: dict[tuple[object, str], float] = {}


@dataclass
class Damage:
    """The faults that one pass over a recording has met.

    Attributes:
        skipped: The start and length of each stretch that is missing or cannot be decoded.
        shortfall: The length that the file holds and the length that its header gives, if the
            first is shorter.
        cancels: Whether the channels would cancel if they were simply added.
    """

    skipped: list[tuple[Seconds, Seconds]] = field(default_factory=list)
    shortfall: tuple[Seconds, Seconds] | None = None
    cancels: bool = False

    def report(self, path: Path) -> None:
        """Logs a warning for each kind of fault, unless this process has given it already."""
        if self.skipped:
            first, _ = self.skipped[0]
            lost = sum(length for _, length in self.skipped)
            if _is_news(path, "skipped", lost):
                log.warning(
                    "%s has lost %.2f s of sound, first at %.1f s, to damage or a gap in the "
                    "recording. That is skipped, and the rest keeps its times.",
                    *(path, lost, first),
                )
        if self.shortfall and _is_news(path, "shortfall"):
            log.warning(
                "%s is cut short: it holds %.1f s of the %.1f s that its header gives. "
                "For the rest, copy the file again.",
                *(path, *self.shortfall),
            )
        if self.cancels and _is_news(path, "cancels"):
            log.warning(
                "%s has channels in opposite phase, which would cancel. "
                "They are brought into phase before they are mixed.",
                path,
            )


def _is_news(path: Path, kind: str, amount: float = 0) -> bool:
    key = file_stamp(path), kind
    if key in _reported and amount <= _reported[key]:
        return False
    _reported[key] = amount
    return True
