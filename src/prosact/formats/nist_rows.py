"""The lines of CTM, STM and RTTM files."""

from collections.abc import Iterator


def nist_rows(text: str) -> Iterator[tuple[int, list[str]]]:
    """Each line's number and fields, without comments and empty lines."""
    for line, row in enumerate(text.split("\n"), 1):
        if (fields := row.split()) and not fields[0].startswith((";;", "#")):
            yield line, fields
