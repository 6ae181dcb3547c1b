"""Finds the title, the date and the list of attendees above a transcript."""

import re
from collections import Counter
from collections.abc import Sequence

from prosact.formats.source import Source
from prosact.formats.speakers import could_be_name, looks_like_name
from prosact.formats.text.lines import Line

_TRANSCRIPT_HEADING = re.compile(r"(?i)(?:.* [-\u2013] |\W*)transcript:?")
_FIELD = re.compile(
    r"(?i)(?:title|date|time|duration|length|location|place|venue|participants|attendees|present"
    r"|speakers|language|source|topic|subject|project|file(?: ?name)?|recorded(?: on)?|recording"
    r"|transcriber|transcribed by|transcript|meeting|episode|url|keywords|interview(?: id| date)"
    r"|audio ?(?:file|datei))"
    r"\s*:\s"
)
# A word that makes the text before a colon a field of a cover sheet.
_FIELD_WORD = re.compile(
    r"(?i)\b(?:title|date|datum|place|location|present|appearances|duration|length|project|abstract"
    r"|collection|transcri\w+|accession|copyright|citation|biograph\w+|subjects?|keywords|number"
    r"|plaintiffs?|defendants?)\b"
)
_ROLE = re.compile(r"(?i)interview(?:e[er])s?|narrators?|respondents?|participants?|informants?")
_KEY_AND_VALUE = re.compile(r"([QA](?=[.\s]\s)|[^:]{1,40}(?=:))[.:]?(?:\s+(.*))?")
_USUAL_COVER = 40  # lines
_LONGEST_COVER = 300  # lines
_ENDS_SENTENCE = re.compile(r"[.?!\u2026\u3002\uff1f\uff01][\"'\u201d)]*$")
_LONGEST_TITLE = 14  # words
_LONGEST_HEADING = 5  # words
_HEADING_REACH = 4  # lines from Google Meet's title to its heading "Transcript"
_NEARLY_ALL = 0.8


def without_title_block(lines: list[Line], source: Source) -> list[Line]:
    """Leaves out all above a heading "Transcript", and then fields such as `Date: ...`."""
    first = _after_transcript_heading(lines)
    keys = Counter(line.text.partition(":")[0].lower() for line in lines)
    for index in range(first, min(first + 15, len(lines) - 1)):
        text = lines[index].text
        if _FIELD.match(text) and keys[text.partition(":")[0].lower()] == 1:
            first = index + 1
        elif ":" in text or not _is_title(text):
            break
    first += _length_of_cover_sheet(lines[first:], has_fields=first > 0)
    source.leave_out("the lines above the first turn", *(line.text for line in lines[:first]))
    return lines[first:]


def _length_of_cover_sheet(lines: Sequence[Line], has_fields: bool) -> int:
    """A cover sheet's fields come once each, and the speakers below it come again."""
    matches = {index: _KEY_AND_VALUE.fullmatch(line.text) for index, line in enumerate(lines)}
    pairs = {index: pair for index, pair in matches.items() if pair}
    keys = Counter(pair[1] for pair in pairs.values() if not _names_a_person(pair))
    near_top = {index: pair for index, pair in pairs.items() if index < _LONGEST_COVER}
    turns = [index for index, pair in near_top.items() if _opens_turn(pair, keys)]
    first = next((index for index in turns if _recurs(pairs[index][1], keys)), 0)
    if first > _USUAL_COVER + len(lines) / 4:
        return 0
    # Somebody who opens the talk may never speak again.
    for index in reversed([index for index in near_top if index < first]):
        is_sentence = len((pairs[index][2] or "").split()) > 2 or "?" in pairs[index][0]
        if not (index in turns and is_sentence and _ENDS_SENTENCE.search(lines[first - 1].text)):
            break
        first = index
    fields = [pair for index, pair in near_top.items() if index < first]
    are_known = any(has_fields or not _opens_turn(pair, keys) for pair in fields)
    are_titles = len(fields) > 2 and all(_is_title(pair[0]) for pair in fields)
    are_capitalised = not any((pair[2] or "")[:1].islower() for pair in fields)
    return first if are_known or (are_titles and are_capitalised) else 0


def _names_a_person(pair: re.Match[str]) -> bool:
    """`Interviewer: Ann Lee` is a field, though the interviewer may speak under that name."""
    value = pair[2] or ""
    is_full_name = " " in value and looks_like_name(value) and not value.endswith(tuple(".?!"))
    return is_full_name and bool(_ROLE.fullmatch(pair[1]))


def _opens_turn(pair: re.Match[str], keys: Counter[str]) -> bool:
    is_field = keys[pair[1]] < 3 and bool(_FIELD_WORD.search(pair[1]) or _FIELD.match(pair[0]))
    return not _names_a_person(pair) and not (is_field and _is_label(pair[1]))


def _recurs(name: str, keys: Counter[str]) -> bool:
    return keys[name] > 1 and could_be_name(name)


def _is_label(key: str) -> bool:
    """Speech has such words too, as in "the date was this: ..."."""
    return could_be_name(key) and not key.islower()


def _after_transcript_heading(lines: Sequence[Line]) -> int:
    first = 0
    names: Counter[str] = Counter()
    for index, line in enumerate(lines[:-1]):
        if first and index > first + _HEADING_REACH:
            break
        if len(line.text) < 300 and _TRANSCRIPT_HEADING.fullmatch(line.text):
            first = index + 1
        elif ": " in line.text:
            name = line.text.partition(": ")[0]
            names[name] += 1
            if names[name] > 2:  # the talk has begun
                break
    return first


def without_preamble(lines: list[Line], source: Source) -> list[Line]:
    """Leaves out the lines above the first name or time mark, unless they may be speech."""
    marked = [line for line in lines if line.speaker or line.start is not None]
    if len(marked) < 2 and not any(line.is_heading and line.speaker for line in marked):
        return lines
    timed = [line for line in marked if line.start is not None]
    speakers = Counter(line.speaker for line in lines if line.speaker)
    first = lines.index(marked[0])
    if timed and _is_timed_throughout(lines[lines.index(timed[0]) :], timed):
        above = lines[: lines.index(timed[0])]
        if above and above[-1].speaker and not above[-1].text:  # the name above the first mark
            above.pop()
        if not any(speakers[line.speaker] > 1 for line in above if line.speaker):
            first = len(above)
    elif not _is_preface(lines[:first], lines, source):
        return lines
    above_texts = [source.lines[line.number - 1] for line in lines[:first]]
    source.leave_out("the lines above the first turn", *above_texts)
    return lines[first:]


def _is_preface(above: Sequence[Line], lines: Sequence[Line], source: Source) -> bool:
    """Sentences above the first name may be speech, unless they have a heading or are printed."""
    if all(_is_title(line.text) for line in above):
        return True
    has_heading = _is_title(above[0].text) and len(above[0].text.split()) <= _LONGEST_HEADING
    return (source.is_document or has_heading) and len(above) * 2 < len(lines)


def _is_timed_throughout(lines: Sequence[Line], timed: Sequence[Line]) -> bool:
    has_headings = any(line.is_heading and line.speaker for line in timed)
    return timed[0].start == 0 or has_headings or len(timed) >= _NEARLY_ALL * len(lines)


def _is_title(text: str) -> bool:
    return len(text.split()) <= _LONGEST_TITLE and not _ENDS_SENTENCE.search(text)
