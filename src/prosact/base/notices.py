"""Notices to the user. One that holds for many conversations is said once, with a count."""

import logging
import sys
from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

log = logging.getLogger(__name__)

# For each notice, the conversations that it holds for, as keys: distinct and in order.
_pending: ContextVar[dict[str, dict[str, None]] | None] = ContextVar("notices", default=None)


def notice_about(conversation_id: str, what_it_has: str) -> None:
    """Logs a warning that a conversation has something, or lacks it.

    Args:
        conversation_id: The conversation's name.
        what_it_has: The rest of a sentence after "has", such as "no word times, so ...".
    """
    with counted_notices():
        pending = _pending.get()
        assert pending is not None
        pending.setdefault(what_it_has, {})[conversation_id] = None


@contextmanager
def counted_notices() -> Iterator[None]:
    """Holds back `notice_about` until the outermost such block ends, then logs each once."""
    if _pending.get() is not None:
        yield
        return
    pending: dict[str, dict[str, None]] = {}
    token = _pending.set(pending)
    try:
        yield
    finally:
        _pending.reset(token)
        for what_it_has, conversation_ids in pending.items():
            first, *others = conversation_ids
            if others:
                log.warning("%s and %d more conversations have %s", first, len(others), what_it_has)
            else:
                log.warning("%s has %s", first, what_it_has)


@contextmanager
def muted_notices() -> Iterator[None]:
    """Drops `notice_about`, for a further pass over conversations that have had their notices."""
    token = _pending.set({})
    try:
        yield
    finally:
        _pending.reset(token)


class _NoticeHandler(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        prefix = "notice: " if record.levelno >= logging.WARNING else ""
        print(prefix + record.getMessage(), file=sys.stderr)


@contextmanager
def printed_notices() -> Iterator[None]:
    """Prints the package's log on standard error. Nested blocks do not print a line twice."""
    logger = logging.getLogger("prosact")
    previous_handlers = logger.handlers
    previous_level = logger.level
    logger.handlers = [_NoticeHandler()]
    logger.setLevel(logging.INFO)
    try:
        yield
    finally:
        logger.handlers = previous_handlers
        logger.setLevel(previous_level)
