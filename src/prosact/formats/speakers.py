"""Tells a speaker's name at the start of a line from a colon in running speech."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise

from prosact.formats.source import Source

# What a diariser or a transcriber calls a speaker whose name is not known.
ANONYMOUS = re.compile(r"(?i)(?:unknown[ _])?(?:speaker|spk|spkr)(?:[ _-]?(?:\d+|[a-z?]))?")

_LONGEST_NAME = 12  # words
_BEFORE = r"\s*(?:>>+|[-\u2013\u2022])?\s*"
_BRACKETED = re.compile(
    _BEFORE + r"(?:\[([^\[\]]{1,100})\]|\(([^()]{1,100})\))(?P<colon> ?[:\uff1a])?\s*"
)
# A colon inside brackets is part of the name. One inside a time or an address ends no name.
_BEFORE_COLON = re.compile(
    _BEFORE + r"((?:\([^()]{0,60}\)|[^:\uff1a]){1,100}?)(?::(?![\d=]|//)|\uff1a)\s*"
)
_BEFORE_OTHER_MARK = re.compile(
    r"\s*(?:([QA])\.|<([^<>]{1,40})>|(\w[^:,>]{0,40}?)(?: [-\u2013\u2014]|>)"
    r"|(\w{1,20})(?: |(?=\t)))\s+(?=\S)"
)
_ANONYMOUS_PREFIX = re.compile(
    r"\s*(?:(SPEAKER_\d+)\s+(?=\w)|((?i:speaker)[ _]?\d+)(?:\s*$|\s+(?=[A-Z])(?![^:]{0,30}:)))"
)
_ASIDE = re.compile(r"[(\[\uff08][^()\[\]\uff08\uff09]*[)\]\uff09]")
_SENTENCE_MARK = re.compile(
    r'[?!;"\u201c\u3001\u3002\uff0c\uff01\uff1f]|\b[a-z]{2,}\.(?: |$)|,$|\d\.\d'
)
_PARTICLES = re.compile(r"of|the|and|for|at|from|to|de[lnr]?|d[aiou]s?|v[ao]n|l[ae]|el|al|bin|y")
_ENDS_SENTENCE = re.compile(r"[.?!\u2026\u3002\uff01\uff1f\])][\"'\u201d]?\s*$")
# Words that stand in clauses and not in names. They count only in lower case.
_CLAUSE_WORDS = re.compile(
    r"(?<!\S)(?:I|(?i:it|that|there|here|what|he|she|let)['\u2019]s|is|are|was|were|be|have|has|had"
    r"|this|that|these|it|you|we|they|he|she|me|us|sa(?:id|ys?)|asked|like|so|but|not|follows"
    r"|following|things?|example|instance|words|short|all)(?![\w@.-])"
)
# What stands before a colon in speech and in notes, and looks like a name.
_NEVER_NAMES = re.compile(
    r"(?i)(?:note|nb|ps|warning|caution|attention|important|example|step|part|chapter|tip|rule"
    r"|reason|point|number|option|update|edit|summary|remember|first(?:ly)?|second(?:ly)?"
    r"|third(?:ly)?|finally|next|then|now|also|again|plus|well|look|listen|so|and|but|ok(?:ay)?"
    r"|yes|yeah|no|right|thanks|hello|hi|bye|namely|basically|anyway|actually|honestly|problem"
    r"|result|bottom line|fun fact|spoiler|quote|https?)(?: (?:\d+|one|two|three|four|five))?"
)
_NEARLY_ALL = 0.8


@dataclass(frozen=True)
class _Prefix:
    """What may be a name at the start of a row."""

    name: str
    rest: str
    is_marked: bool  # by a colon, or by being anonymous; brackets alone may hold a sound


def split_speakers(
    rows: Sequence[str], source: Source | None = None, cues: int | None = None
) -> list[tuple[str | None, str]]:
    """Takes the speakers' names off the rows of a transcript. A name holds until the next.

    Whether a prefix is a name depends on the whole file: on its words, on whether it comes
    again, and on how many rows have one.

    Args:
        rows: The lines of the transcript.
        source: The file, which gets a notice of any name that is in doubt.
        cues: For captions, the number of cues that the rows come from.

    Returns:
        The speaker and the speech of each row.
    """
    result = []
    speaker = None
    for name, speech in find_names(rows, source, cues):
        speaker = name or speaker
        result.append((speaker, speech))
    return result


def find_names(
    rows: Sequence[str], source: Source | None = None, cues: int | None = None
) -> list[tuple[str | None, str]]:
    """As `split_speakers`, but a row that has no name of its own gets None."""
    blocks = cues or len(rows)
    prefixes = _likely_names(_with_testimony([_prefix_of(row) for row in rows]), blocks)
    doubtful = _names_inside_sentences(prefixes, rows)
    stray = _stray_names(doubtful, prefixes, rows, blocks)
    prefixes = [None if prefix and prefix.name in stray else prefix for prefix in prefixes]
    if not _file_has_names(prefixes, blocks, is_captions=cues is not None):
        return [(None, row) for row in rows]
    for name in doubtful:
        role = "speech" if name in stray else "a speaker"
        if source is not None:
            source.notice(
                f"took as {role} what stands once before a colon, inside a sentence", name
            )
    return [
        (prefix.name, prefix.rest) if prefix else (None, row)
        for row, prefix in zip(rows, prefixes, strict=True)
    ]


def could_be_name(text: str) -> bool:
    """Whether a text could be a name at all, which a clause or a sentence cannot."""
    if ANONYMOUS.fullmatch(text):
        return True
    name = _ASIDE.sub("", text).strip()
    if not any(character.isalnum() for character in name) or _NEVER_NAMES.fullmatch(name):
        return False
    if len(name.split()) > _LONGEST_NAME or _SENTENCE_MARK.search(name):
        return False
    return len(name) == 1 or _is_capitalised(name) or not _CLAUSE_WORDS.search(name)


def looks_like_name(text: str) -> bool:
    """Whether a text is written as names are: as one word, or with a capital in each word."""
    name = _ASIDE.sub("", text).strip()
    is_one_word = len(name.split()) == 1
    return could_be_name(text) and bool(
        is_one_word or _is_capitalised(name) or ANONYMOUS.fullmatch(name)
    )


def held_speakers(names: Sequence[str | None]) -> list[str | None]:
    """Fills the gaps in a column of speakers, if a name stands only where the speaker changes."""
    given = [name for name in names if name]
    repeats = sum(name == following for name, following in pairwise(given))
    # A transcriber may give a name again, as after a long pause.
    if not names or not names[0] or repeats * 5 > min(len(given), len(names) - len(given)):
        return list(names)
    held: list[str | None] = []
    for name in names:
        held.append(name or held[-1])
    return held


def _is_capitalised(name: str) -> bool:
    """A capital may stand inside a word, as in d'Arcy and iPhone."""
    words = name.split()
    if re.search(r"\bI\b.", name):  # as in "And I Quote"
        return False
    lower_case = [word for word in words if word.islower()]
    return all(map(_PARTICLES.fullmatch, lower_case)) and not words[-1].islower()


def _prefix_of(row: str) -> _Prefix | None:
    if row.startswith(("//", "((")):  # noScribe's turn within a turn, or a transcriber's comment
        return None
    bracketed = _BRACKETED.match(row)
    if bracketed:
        name = (bracketed[1] or bracketed[2]).strip()
        is_marked = bool(bracketed["colon"] or ANONYMOUS.fullmatch(name))
        rest = row[bracketed.end() :]
        if is_marked or (bracketed[1] and rest):
            return _Prefix(name, rest, is_marked)
    anonymous = _ANONYMOUS_PREFIX.match(row)
    if anonymous:
        return _Prefix(anonymous[1] or anonymous[2], row[anonymous.end() :], is_marked=True)
    before_colon = _BEFORE_COLON.match(row)
    other = _BEFORE_OTHER_MARK.match(row)
    if before_colon and (not other or could_be_name(before_colon[1].strip())):
        return _Prefix(before_colon[1].strip(), row[before_colon.end() :], is_marked=True)
    if other:
        name = other[1] or other[2] or other[3] or other[4]
        return _Prefix(name, row[other.end() :], bool(ANONYMOUS.fullmatch(name)))
    return None


def _with_testimony(prefixes: list[_Prefix | None]) -> list[_Prefix | None]:
    """In court, a question and an answer open with Q and A, and other turns with a colon."""
    names = Counter(prefix.name for prefix in prefixes if prefix)
    if names["Q"] < 2 or not names["A"]:
        return prefixes
    return [
        replace(prefix, is_marked=True) if prefix and prefix.name in ("Q", "A") else prefix
        for prefix in prefixes
    ]


def _likely_names(prefixes: Sequence[_Prefix | None], blocks: int) -> list[_Prefix | None]:
    """Keeps the prefixes that are names if the file has names at all."""
    candidates = [prefix for prefix in prefixes if prefix and could_be_name(prefix.name)]
    marked = [prefix for prefix in candidates if prefix.is_marked]
    unmarked = [prefix for prefix in candidates if not prefix.is_marked]
    if len(unmarked) > len(marked) and _are_unmarked_names(unmarked, blocks):
        names = {prefix.name for prefix in candidates}
        return [prefix if prefix and prefix.name in names else None for prefix in prefixes]

    counts = Counter(prefix.name for prefix in marked)
    is_dense = len(marked) >= _NEARLY_ALL * blocks
    lower_case_turns = sum(prefix.rest[:1].islower() for prefix in marked)
    turns_start_with_capitals = lower_case_turns * 2 < len(marked)
    if is_dense or _every_row_has_one(prefixes, counts, blocks):
        counts = _with_recurring(prefixes, counts)
    has_clear_names = any(count > 1 or looks_like_name(name) for name, count in counts.items())

    def is_name(prefix: _Prefix) -> bool:
        if not prefix.is_marked or prefix.name not in counts:
            return False
        if counts[prefix.name] > 1 or ANONYMOUS.fullmatch(prefix.name):
            return True
        goes_on_with_sentence = turns_start_with_capitals and prefix.rest[:1].islower()
        if looks_like_name(prefix.name):
            return is_dense or len(prefix.name) <= 2 or not goes_on_with_sentence
        is_short = len(_ASIDE.sub("", prefix.name).split()) <= 3 or len(marked) >= blocks
        return is_dense and has_clear_names and is_short and not goes_on_with_sentence

    return [prefix if prefix and is_name(prefix) else None for prefix in prefixes]


def _every_row_has_one(
    prefixes: Sequence[_Prefix | None], names: Counter[str], blocks: int
) -> bool:
    marked = sum(prefix is not None and prefix.is_marked for prefix in prefixes)
    return marked >= blocks and any(count > 1 for count in names.values())


def _with_recurring(prefixes: Sequence[_Prefix | None], names: Counter[str]) -> Counter[str]:
    """In a meeting, people call themselves anything, such as "is this on?"."""
    counts = Counter(prefix.name for prefix in prefixes if prefix and prefix.is_marked)
    return names | Counter({name: count for name, count in counts.items() if count > 1})


def _are_unmarked_names(prefixes: Sequence[_Prefix], blocks: int) -> bool:
    """`[Ann] Hello` or `Ann - Hello` names a speaker only if such names fill the file."""
    names = {prefix.name for prefix in prefixes}
    capitalised = sum(not prefix.name[0].islower() for prefix in prefixes)
    return len(names) > 1 and len(prefixes) > len(names) and capitalised * 2 > blocks


def _names_inside_sentences(prefixes: Sequence[_Prefix | None], rows: Sequence[str]) -> list[str]:
    """The names that come once and cut a sentence, in a file whose turns end with their sentences.

    A wrapped line may start with the words before a colon, as in "... in / New York: we must".
    """
    counts = Counter(prefix.name for prefix in prefixes if prefix)
    cutting = [
        prefix.name
        for prefix, row_before in zip(prefixes[1:], rows, strict=False)
        if prefix and not _ENDS_SENTENCE.search(row_before[-5:])
    ]
    if len(cutting) * 3 > counts.total():
        return []
    return [
        name
        for name in cutting
        if counts[name] == 1 and len(name) > 2 and not ANONYMOUS.fullmatch(name)
    ]


def _stray_names(
    doubtful: Sequence[str], prefixes: Sequence[_Prefix | None], rows: Sequence[str], blocks: int
) -> set[str]:
    """The doubtful names that are speech. If no line is wrapped, they more likely cut in."""
    names = [prefix.name for prefix in prefixes if prefix and prefix.name not in doubtful]
    if names and all(map(str.isupper, names)):
        return {name for name in doubtful if not name.isupper()}
    has_wrapped_lines = any(
        prefix is None and not _ENDS_SENTENCE.search(row_before[-5:])
        for prefix, row_before in zip(prefixes[1:], rows, strict=False)
    )
    is_dense = len(names) + len(doubtful) >= _NEARLY_ALL * blocks
    has_one_word_names = all(" " not in name for name in names)

    def is_stray(name: str) -> bool:
        if " " in name:
            return has_wrapped_lines and has_one_word_names
        return name.isalnum() and not is_dense

    return {name for name in doubtful if not name.isupper() and is_stray(name)}


def _file_has_names(prefixes: Sequence[_Prefix | None], blocks: int, is_captions: bool) -> bool:
    counts = Counter(prefix.name for prefix in prefixes if prefix)
    if not counts:
        return False
    found = counts.total()
    opens_with_name = prefixes[0] is not None
    if found * 2 >= blocks or any(ANONYMOUS.fullmatch(name) for name in counts):
        return True
    if found == 1:
        return is_captions and opens_with_name
    recurring = sum(count > 1 and looks_like_name(name) for name, count in counts.items())
    return opens_with_name or found * 10 >= blocks or recurring > 1
