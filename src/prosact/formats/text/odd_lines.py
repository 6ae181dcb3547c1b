"""Refuses a text whose lines have a regular structure that no reader knows.

Plain text fits any file, so without this check, times and markup would be tagged as speech.
"""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from prosact.formats.notation.reading import speech_in
from prosact.formats.source import Source, quoted
from prosact.formats.speakers import ANONYMOUS
from prosact.formats.text.lines import Line
from prosact.formats.text.time_marks import could_be_marks, without_inner_marks

_EVENT = re.compile(r"[\[(][^\W\d][^\[\]()]{0,40}[\])]")  # such as [inaudible 00:03:12]
_TIME_MARK = re.compile(
    r"""(?<![a-z]\ )(?<![\d:])\d+:\d\d?(?::\d\d|[.,]\d)   # a precise time that is in no sentence
    | \d\ ?-+>\ ?\d
    | \d\.\d+s?[\s,;|-]{1,3}(?:\w+[=:]\ ?)?\d+\.\d        # two times in seconds
    | ^[\[<]?\d+(?:\.\d\d+|\ ?ms)\W{0,2}\s                # one that starts the line
    | ^\W{0,2}\d+(?:\s+|\s*-+>?\s*|,\s)[1-9]\d\d+\W{1,3}\w  # two in milliseconds that do
    | [\[(]\d\d?:\d\d\ ?[AaPp][Mm][\])]                   # the times and dates of text messages
    | ^\W?\d{1,4}[/.-]\d\d?[/.-]\d{2,4}\W+\d\d?:\d\d
    | \d\ seconds?\d | \d\ minutes?\ \d+\ seconds?$         # as copied from Teams' window
    | \S(?:\s{2,}|\t)\d\d?:\d\d(?:\ ?[AaPp][Mm])?$
    """,
    re.VERBOSE,
)
_TIME_AT_EDGE = re.compile(r"^\W{0,2}(\d\d?):(\d\d)\b|(?<![\d:])(\d\d?):(\d\d)[\])]?$")
_MARKUP = re.compile(
    r"""^<\w+\s[^<>]*=|^</\w+>|^<(\w+)>.*</\1>$ | ^[\[{]+\s*['"] | ^\{\d+\}\{ | ^\\\w+
    | ^"?[\w.-]+"?\s*[:?+]?=\s*\S | ^"\w+":\s | [{}]$(?<![a-z]\}) | \);$ | ^[@%*]\w+:\t
    | ^\S*\d\S*\ [a-z]+\d+:\s
    | ^(?:import|from)\ [\w.]+(?:$|\ import\ |\ as\ ) | ^(?:def|class)\ \w+[(:] | ^\#(?:include|!)
    """,
    re.VERBOSE,
)
_OPENING_OF_OTHER_FILE = re.compile(
    r"(?i)<(?:\?xml|!doctype|sami>)"
    r"|#!/|/\*|#(?:include|ifndef) |\[?\{\s*'\w+':"  # scripts, C, and Python's dictionaries
)
_TAGGED_LINE = re.compile(r".{0,120}?\S {2,}\d{1,3}%(?:  \S|$)")
_KEY = re.compile(r"^[a-z]\S*$|_|\d\S*\s\S*\d")
_LETTER = re.compile(r"[^\W\d_]")
_SHARE = 0.3  # of the lines, which makes a structure regular
_MANY = 10  # lines with time marks, which is regular even among long turns
_REMEDY = (
    "Export it as .vtt, .srt, .json or .csv, name its columns with --columns, "
    "or give --format text to read it as it is."
)


def refuse_other_files(source: Source) -> None:
    """Raises a `FileError` if the text opens as XML or a program does, or is our own lines."""
    if _OPENING_OF_OTHER_FILE.match(source.opening):
        problem = "is XML or code, and not in a format that prosact knows."
        raise source.error(f"{problem} Save the transcript as text, .docx, .vtt or .csv.", 1)
    rows = [row for row in source.opening.split("\n") if row.strip()]
    if sum(bool(_TAGGED_LINE.match(row)) for row in rows) * 2 > len(rows):
        problem = "holds prosact's tagged lines, which are for people to read."
        raise source.error(f"{problem} Write the prediction as .jsonl or .csv, and give that.", 1)


def refuse_odd_lines(lines: Sequence[Line], source: Source, is_notated: bool) -> None:
    """Raises a `FileError` if the lines, without their names and times, are not yet speech."""
    spoken = [line for line in lines if line.text]
    texts = [
        _EVENT.sub("", without_inner_marks(speech_in(line.text[:2000]))).strip() for line in spoken
    ]

    def refuse_if(is_odd: Callable[[str], object], fewest: float, problem: str) -> None:
        odd = [line for line, text in zip(spoken, texts, strict=True) if is_odd(text)]
        if len(odd) >= max(fewest, 2):
            _refuse(odd[0], problem, source)

    regular = _SHARE * len(spoken)
    many = max(_MANY, len(spoken) / 20)
    unknown_times = "time marks in a layout that prosact does not know"
    refuse_if(_TIME_MARK.search, min(regular, many), unknown_times)
    timed = _lines_with_times_at_edges(spoken)
    if len(timed) >= max(3, regular / 2):
        _refuse(timed[0], unknown_times, source)
    if not is_notated:  # notation looks like both
        refuse_if(_separator_test(texts), regular, "columns that prosact cannot tell apart")
        refuse_if(_MARKUP.search, regular, "markup or code")
    if not any(line.speaker for line in lines):
        refuse_if(_lacks_letters, 2 * regular, "numbers or signs in place of words")
    if len(spoken) > 1 and all(map(_is_turn_without_words, texts)):
        line = spoken[0].number
        problem = f"has speakers' turns but no words, as in {quoted(source.lines[line - 1])}."
        raise source.error(f"{problem} Give a transcript, and the turns as --rttm.", line)
    _refuse_settings(spoken, source)


def _lines_with_times_at_edges(lines: Sequence[Line]) -> list[Line]:
    """The lines that start or end with a time such as 0:03, if those times behave as marks do."""
    timed = []
    times = []
    for line in lines:
        edge = _TIME_AT_EDGE.search(_EVENT.sub("", without_inner_marks(line.text)))
        if edge:
            minutes, seconds = (int(digits) for digits in edge.groups() if digits)
            timed.append(line)
            times.append(60 * minutes + seconds)
    return timed if times and could_be_marks(times) else []


def _refuse(line: Line, problem: str, source: Source) -> None:
    example = quoted(source.lines[line.number - 1])
    raise source.error(f"has {problem}, as in {example}. {_REMEDY}", line.number)


def _separator_test(texts: Sequence[str]) -> Callable[[str], object]:
    """A test for tabs and bars, and for commas with no space after them if most lines have one."""
    commas = re.compile(r"[,;](?=[^\s\d])|(?<!\d)[,;](?=\d)|(?<=\.\d)[,;](?=\d)")
    counts = Counter(len(commas.findall(text)) for text in texts)
    has_comma_columns = counts[0] <= len(texts) / 5

    def has_separators(text: str) -> bool:
        return "\t" in text or "|" in text or (has_comma_columns and bool(commas.search(text)))

    return has_separators


def _lacks_letters(text: str) -> bool:
    return len(_LETTER.findall(text)) * 4 < len(text)


def _is_turn_without_words(text: str) -> bool:
    """pyannote prints a track's letter and then the speaker."""
    tokens = text.split()
    return 0 < len(tokens) <= 2 and bool(ANONYMOUS.fullmatch(tokens[-1]))


def _refuse_settings(lines: Sequence[Line], source: Source) -> None:
    """In `key: value` lines, as in a form or a YAML file, no speaker ever speaks again."""
    named = [line for line in lines if line.speaker]
    if len(named) < 5 or len({line.speaker for line in named}) < 0.9 * len(named):
        return
    names = [line.speaker or "" for line in named]
    keys = sum(bool(_KEY.search(name)) for name in names)
    if keys * 2 > len(names) and not any(map(ANONYMOUS.fullmatch, names)):
        _refuse(named[0], "settings or labels in place of speakers", source)
