"""Tables on standard output."""

import re
from collections.abc import Iterable, Sequence

from rich import box
from rich.console import Console
from rich.table import Column, Table
from rich.text import Text

# Control characters, and halves of surrogate pairs.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\ud800-\udfff]")
_REPLACEMENT_CHARACTER = "\ufffd"
_WIDTH_IN_A_FILE = 200


def print_table(
    header: Sequence[str],
    rows: Iterable[Sequence[str]],
    title: str | None = None,
    notes: Sequence[str] = (),
) -> None:
    """Prints a table whose cells may hold a user's text, and any notes below it.

    Neither rich's markup nor a terminal's escape codes take effect. A cell that is too long is
    wrapped, and never cut short.
    """
    columns = [Column(_plain(name), overflow="fold") for name in header]
    table = Table(
        *columns,
        title=_plain(title) if title else None,
        title_justify="left",
        box=box.SIMPLE_HEAD,
        pad_edge=False,
    )
    for row in rows:
        table.add_row(*map(_plain, row))
    console = Console()
    if not console.is_terminal:
        console = Console(width=_WIDTH_IN_A_FILE)
    console.print(table)
    for note in notes:
        console.print(_plain(note), soft_wrap=True)


def _plain(text: str) -> Text:
    return Text(_UNPRINTABLE.sub(_REPLACEMENT_CHARACTER, text))
