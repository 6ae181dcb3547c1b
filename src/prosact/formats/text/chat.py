"""TalkBank's CHAT transcripts, with or without time bullets.

All that was said is kept, with its fillers and repetitions, and the codes about it are dropped.
pylangacq is not used, since its tokens lack those, and it takes only an utterance's first bullet.
"""

import re
from dataclasses import replace

from rapidfuzz.distance import Indel

from prosact.conversation import Word
from prosact.conversation.text import is_word, spoken
from prosact.formats.notation import conventions
from prosact.formats.segments import Segment, with_edges
from prosact.formats.source import Fit, Source
from prosact.formats.timing import without_sparse_times

_SIGNATURE = re.compile(r"(?m)^[ \t]*@(?:UTF8|Begin|Participants:)")
_MAIN_LINE = re.compile(r"(?m)^\*[^\s:*]{1,20}:\t")
_TIER = re.compile(r"([*%@])([^:\t]*):?\s*(.*)")
_BULLET = re.compile(
    r'[\x15\u2022\u00b7](?:%\w+:"[^"]*"_)?(\d{1,12})_(\d{1,12})-?[\x15\u2022\u00b7]'
)
_BARE_BULLET = re.compile(r"(?<=\s)\d{1,12}_\d{1,12}(?=\s*$)")
_CODE = re.compile(r"\[[^\[\]]*\]|\x15[^\x15]*\x15|\(\.{1,3}\)")
# Pauses and comments stay whole, for the reader of notation.
_TOKEN = re.compile(
    rf"(?P<note>{conventions.COMMENT.pattern}|\([\d:]*\d\.\d*\))|(?:(?!\(\(|\([\d:]+\.)\S)+"
)
_TERMINATOR = re.compile(r"\+?[./\"!]*[.?!]|[,;]")
_UNINTELLIGIBLE = ("xxx", "yyy", "www", "xx", "yy")


def fit(source: Source) -> Fit:
    """How well the file fits this reader."""
    if source.opening.startswith("@") and _SIGNATURE.search(source.opening):
        return Fit.CERTAIN
    return Fit.CERTAIN if len(_MAIN_LINE.findall(source.opening)) > 1 else Fit.NONE


def read(source: Source) -> list[Segment]:
    """A segment for each utterance."""
    segments: list[Segment] = []
    last_words: list[Word] = []
    for kind, name, text in _tiers(source):
        if kind == "*":
            utterance = _utterance(text, name)
            segments += utterance
            last_words = utterance[0].words
        elif kind == "%" and name in ("wor", "xwor") and _BULLET.search(text):
            _take_word_times(last_words, _utterance(text, name)[0].words)
        elif kind == "%":
            source.leave_out("the dependent tiers", f"%{name}")
    return without_sparse_times(segments, source)


def _tiers(source: Source) -> list[list[str]]:
    """The sign, the name and the text of each header and tier, with its continuation lines."""
    tiers: list[list[str]] = []
    for number, line in enumerate(source.lines, 1):
        line = _BARE_BULLET.sub("\x15\\g<0>\x15", line)  # as it is copied from CLAN's window
        tier = _TIER.match(line.lstrip(" "))
        if tier and (tier[1] == "@" or ":" in line):
            tiers.append([tier[1], tier[2].strip(), tier[3]])
        elif tiers and line[:1].isspace():
            tiers[-1][2] += " " + line.strip()
        elif line.strip():
            problem = "starts with none of *, %, @ or a tab, as a line of CHAT must."
            raise source.error(f"{problem} If it goes on from above, put a tab before it.", number)
    return tiers


def _utterance(text: str, speaker: str) -> list[Segment]:
    """A bullet times the words since the last one. Another speaker's interjections follow."""
    words: list[Word] = []
    position = 0
    for bullet in _BULLET.finditer(text):
        start, end = (int(digits) / 1000 for digits in bullet.groups())
        first = len(words)
        _add_words(words, text[position : bullet.start()], speaker)
        own = [index for index in range(first, len(words)) if words[index].speaker == speaker]
        timed = with_edges([words[index] for index in own], start, end)
        for index, word in zip(own, timed, strict=True):
            words[index] = word
        position = bullet.end()
    _add_words(words, text[position:], speaker)

    own_words = [word for word in words if word.speaker == speaker]
    onset = own_words[0].start if own_words else None
    interjections = [replace(word, start=onset) for word in words if word.speaker != speaker]
    return [Segment(own_words), *(Segment([word]) for word in interjections)]


def _take_word_times(words: list[Word], timed_words: list[Word]) -> None:
    """Gives an utterance the times of its `%wor` tier, in place. That tier may lack some words."""
    own, timed = ([spoken(word.text) for word in side] for side in (words, timed_words))
    for first, first_timed, size in Indel.opcodes(own, timed).as_matching_blocks():
        for index in range(first, first + size):
            timed_word = timed_words[first_timed + index - first]
            if timed_word.start is not None and timed_word.end is not None:
                words[index] = replace(words[index], start=timed_word.start, end=timed_word.end)


def _add_words(words: list[Word], text: str, speaker: str) -> None:
    text = conventions.REPEATED.sub(conventions.written_out, text)
    for match in _TOKEN.finditer(_CODE.sub(" ", text)):
        token = match[0]
        interjection = re.fullmatch(r"&\*([^:]+):(.+)", token.strip("<>"))
        if match["note"]:
            words.append(Word(token, speaker))
        elif _TERMINATOR.fullmatch(token):
            _add_punctuation(words, speaker, "..." if token == "+..." else token[-1])
        elif interjection:
            words += [Word(text, interjection[1]) for text in _spoken_forms(interjection[2])]
        else:
            words += [Word(text, speaker) for text in _spoken_forms(token)]


def _add_punctuation(words: list[Word], speaker: str, mark: str) -> None:
    for index in reversed(range(len(words))):
        if words[index].speaker == speaker:
            words[index] = replace(words[index], text=words[index].text + mark)
            return


def _spoken_forms(token: str) -> list[str]:
    """The words of a token: none for a code or an omitted word, and several for a compound."""
    token = token.strip("<>")
    if token.startswith("&="):
        return [] if token.startswith("&=0") else [f"[{token[2:]}]"]
    if token.startswith(("0", "+", "&{", "&}")):
        return []
    word = conventions.CHAT_MARKS.sub("", token)
    word = re.sub(r"[@$].*", "", word)
    if word in _UNINTELLIGIBLE:
        return [f"[{word}]"]
    if word.startswith("&+"):
        word = word[2:] + "-"  # a fragment
    word = re.sub(r"^&[-~]?", "", word)
    return [part for part in re.split("[+_]", word) if is_word(part)]
