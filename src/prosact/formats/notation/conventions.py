"""The systems of notation, as data. To read another, add a `Convention` here."""

import re
from dataclasses import dataclass

NO_NOTATION = "none"

# These mean the same in every system, and are hardly ever anything else.
TIMED_PAUSE = re.compile(
    r"""(?ix)\(\(?(?:pause:?\s)?
    (?:(?P<minutes>\d{1,2}):(?=\d\d\.))?
    (?P<number>\d{0,3}(?:\.\d{1,3}|,\d\d?)|\d{1,3}\.|(?<=pause\s)\d{1,3}|\d{1,3}(?=\s?[sm]))
    (?:\s?(?:s|se[ck](?:onds?|unden?)?|(?P<in_minutes>min(?:ute)?(?:\[?[sn]\]?)?))\.?)?
    (?:\spause)?\)?\)"""
)
WHOLE_SECONDS = re.compile(r"\((?P<number>\d\d?)\)")  # only in a file that has other pauses
UNTIMED_PAUSE = re.compile(r"\((?:\.{1,9}|-{1,3}|(?i:(?:long\s|short\s)?pause))\)")
COMMENT = re.compile(r"\(\((?:[^()]|\([^()]{0,40}\)){0,400}\)\)")
UNDERLINING = re.compile("[\u0332\u0333]")
# CHAT writes `more [x 3]` for a word that was said three times.
REPEATED = re.compile(
    r"(?:<(?P<group>[^<>]{1,200})>|(?<!\S)(?P<word>[^\s<>]{1,100}))\s*\[x\s(?P<count>\d\d?)\]"
)
# noScribe puts another speaker's words inside a turn: //S01: I see. //
INSERTED_TURN = re.compile(r"(?<![^\s])//(?P<name>\w[^:/\n]{0,40}):|(?<![:/])//(?!/)")

# A sound or a gap in the transcript. Square brackets hold these as well as overlapping words.
EVENT = r"""(?ix:(?:(?:both|all|everyone|audience)\s)?(?:
    laugh(?:s|ter|ing)?|chuckl\w+|giggl\w+|cough(?:s|ing)?|sigh(?:s|ing)?|sniff\w*|sneez\w+
    |clears\sthroat|inaudible|unintelligible|indistinct|indiscernible|unclear|crosstalk|noise|music
    |applause|silence|redacted|x{3}|lacht|lachen|unverständlich|rires?|risas?)(?:\s[\d:]+)?\.?)"""

EVENT_IN_ROUND_BRACKETS = re.compile(rf"\(({EVENT})\)")


@dataclass(frozen=True)
class Convention:
    """A system whose marks could be something else in a file that does not follow it.

    Attributes:
        name: What `--notation` calls it.
        rules: Each pattern, and what takes its place, in the order in which they are applied.
        signs: A pattern that is frequent only in such files. With none, it must be asked for.
        brackets_overlap: Whether square brackets hold words that were said at the same time.
        has_comments: Whether double brackets hold a comment, and not words that were hard to hear.
    """

    name: str
    rules: tuple[tuple[str, str], ...]
    signs: str | None = None
    brackets_overlap: bool = True
    has_comments: bool = True


_LETTER = r"[^\W\d_]"
# German writes Lehrer:innen, and an address has a colon too.
_NO_LENGTHENING = r"(?!//|\d|in(?:nen)?\b)"
# Arrows of pitch, half brackets of overlap, and signs of a soft, smiling or creaky voice.
_VOICE_MARKS = r"[\u02c8\u02cc\u2021\u2047\u204e\u2051\u2190-\u23ff\u2580-\u27bf]|(?<!\d)[°º]"
_BREATH = r"(?<!\w)(?:[.°·\u2219]h+|h+°|h{2,}|\.(?:tch|pt|t))(?!\w)"

JEFFERSON = Convention(
    "jefferson",  # and GAT, which grew out of it
    signs=(
        rf"[a-z]:+{_NO_LENGTHENING}[a-z]|{_LETTER}::(?![A-Z])|[\u2191\u2193\u2308\u230a\u0332]"
        rf"|°{_LETTER}|<<[^<>]{{1,40}}>|(?<!\S)\.h+\b|=\s*\n="
    ),
    rules=(
        (rf"<({EVENT})>", r"[\1]"),
        (r"<<[^<>]{1,60}>", ""),  # GAT's comments on the voice
        (rf"\(h+\)|\(\s*\)|{_BREATH}", ""),
        (rf"(?<![\d:]):+{_NO_LENGTHENING}", ""),
        (rf"=|(?<={_LETTER})\|", " "),
        (rf"{_VOICE_MARKS}|[<>()^`\u00b4\u00af\u02c7\u0294|*]|//|[£$#](?!\d)", ""),
    ),
)
DU_BOIS = Convention(
    "dubois",  # as in the Santa Barbara corpus
    signs=r"\((?:Hx?|TSK)\)|<(?:X|@|VOX)\s|\[(\d)[^\[\]\d]+\1\]|(?<!\S)@@",
    rules=(
        (r"(?m)^\$[^\n]*", ""),  # a transcriber's note
        (r"(?<=\[)\d|(?<!\d)\d(?=\])|_\(?/[^/\n]*/\)?", ""),
        (r"\([A-Z][A-Zx_= ]{0,30}\)", " "),  # breaths and other sounds
        (r"<<?(?:[A-Z][A-Z2_]*|@|%)(?![a-z'])|(?<![a-z])(?:[A-Z][A-Z2_]*|@|%)>>?", " "),
        (r"(?<![\w.])\.{2,}|[<>&]", " "),
        (rf"[=%^`]|[~!#*@](?={_LETTER})", ""),
        (r"_", "-"),
        (r"\[?@[@\s]*@\]?|\[?@\]?", " [laughs] "),
        (r"\[?\bX+\b(?!-)\]?", " [xxx] "),
    ),
)
CORAAL = Convention(
    "coraal",
    signs=r"\(pause\s\d|/RD-[A-Z]+-\d+/|/unintelligible/",
    rules=(
        (r"/(RD-[A-Z]+-\d+)/", r"<\1>"),  # a name that was taken out
        (r"/(?:unintelligible|inaudible|\?+)/", "<unintelligible>"),
        (r"\([a-z][a-z\s,]{1,30}\)|/", ""),
    ),
)
SWITCHBOARD = Convention(
    "switchboard",  # with the marks of its disfluencies
    signs=r"\{[ACDEF]\s",
    rules=(
        (r"<<[^<>]*>>|\*\[\[[^\]]*\]\]", " "),  # comments
        (r"\{[ACDEF]\s|\(\(|\)\)|[}\[\]#]|(?<!\S)(?:\+|-?/|--)(?!\S)", " "),
    ),
    brackets_overlap=False,
    has_comments=False,
)
GAP = Convention(
    "gap",
    rules=(
        (r'"', ""),
        (r"(?<!\S)\$(?!\w)", "[laughs]"),
        (r"(?<!\S)%(?!\w)", "[coughs]"),
        (r"(?<!\S)#(?!\w)", "[noise]"),
    ),
    brackets_overlap=False,
)
# The reader of CHAT takes the marks off each word itself, since codes may stand beside them.
CHAT = Convention("chat", rules=(), brackets_overlap=False)
CHAT_MARKS = re.compile(rf"\u21ab[^\u21ab]*\u21ab|{_BREATH}|{_VOICE_MARKS}|[<>():^=£\u201e]")

CONVENTIONS = {item.name: item for item in (JEFFERSON, DU_BOIS, CORAAL, SWITCHBOARD, GAP, CHAT)}


def written_out(repeat: re.Match[str]) -> str:
    """The words that a match of `REPEATED` stands for."""
    return " ".join((repeat["group"] or repeat["word"]).split() * int(repeat["count"]))
