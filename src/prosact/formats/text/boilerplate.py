"""The lines that a tool adds to its export, and that nobody said."""

import re

_BOILERPLATE = re.compile(
    r"""(?:
    Transcribed\ (?:by|with)\ (?:https?://\S+|[\w.]+\.(?:ai|com|io)\b.*)    # Otter and others
    | \(Transcribed\ by\ .*\)
    | (?:Transcription|Meeting)\ ended\ after\ [\d:]+.*                     # Google Meet
    | This\ editable\ transcript\ was\ computer.generated.*
    | [^:]{1,100}\ (?:started|stopped)\ transcription                       # Teams
    | \w+\ \w+\ noScribe\b.* | \((?:[^:|]+:\ [^|]+\|){2,}[^|]+\)                # and its settings
    | (?i:[\[(]end\ of\ (?:interview|recording|transcript|tape|side)(?:[\ ,]+\w{1,4}){0,3}\W)
    | (?:END|End)\ (?i:of\ (?:interview|recording|transcript|tape\ \d{1,2}))
    | View\ original\ meeting
    | AI-generated\ content\ may\ be\ incorrect\.?
    | Detecting\ language\ using\ up\ to\ .* | Detected\ language:?\ .*     # Whisper
    | (?:whisper|ggml)_\w+:.* | system_info:.* | main:\ processing\ .*      # whisper.cpp
    | output_\w+:\ saving\ .*
    )""",
    re.VERBOSE,
)
# Fathom starts a line with such a bookmark, and the speech goes on after its link.
_BOOKMARK = re.compile(r"(?:[A-Z ]{4,20}: .{0,500}? )?- WATCH(?:: https://fathom\.video/\S+|$)")


def split_bookmark(row: str) -> tuple[str, str]:
    """The tool's own text at the start of a line, which may be empty, and the rest of the line."""
    bookmark = _BOOKMARK.match(row)
    return (bookmark[0], row[bookmark.end() :].strip()) if bookmark else ("", row)


def is_boilerplate(row: str) -> bool:
    """Whether a line, without white space around it, is a tool's own notice."""
    return bool(_BOILERPLATE.fullmatch(row))
