"""What neural and classic models have in common. Prediction, evaluation and export need no more."""

import logging
from collections.abc import Iterator, Sequence
from typing import Protocol

from prosact.tasks.base import Decoded, Positions, Task

log = logging.getLogger(__name__)


class System(Protocol):
    task: Task

    @property
    def uses_audio(self) -> bool: ...

    def decode_all(self, conversations: Sequence[Positions]) -> Iterator[Decoded]: ...

    def summary(self) -> dict[str, str]:
        """Rows for the model card."""


def announce_lack(conversations: Sequence[Positions], needs: str, prosody: str) -> None:
    if lacking := [item.conversation.id for item in conversations if len(item)]:
        who = lacking[0] + (f" and {len(lacking) - 1} more conversations have" if len(lacking) > 1 else " has")
        log.warning("%s no %s, so the model goes without its `%s` prosody there.", who, needs, prosody)
