"""Takes the notation out of a file's words, whichever reader found them.

The words of the whole file are joined into one text, since a comment may run over several words
or lines. Each rule keeps the separators between them, so every word can be given back its times.
"""

import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import replace

from prosact.conversation import Seconds, Word
from prosact.conversation.pauses import PAUSE_AFTER
from prosact.conversation.text import is_word
from prosact.errors import ProsactError
from prosact.formats.notation import conventions
from prosact.formats.notation.conventions import CONVENTIONS, NO_NOTATION, Convention
from prosact.formats.notation.detection import brackets_come_in_pairs, convention_of
from prosact.formats.segments import Segment, split_at_speaker_changes, with_edges, words_of
from prosact.formats.source import Source

_SEPARATOR = "\x1f"  # which patterns take for white space
# A pause or a change of speaker leaves its number in a list, as a character that no rule touches.
_FIRST_PLACEHOLDER = 0xF0000
_PLACEHOLDER = re.compile("([\U000f0000-\U0010ffff])")
_OVERLAP_BRACKET = re.compile(rf"(?P<event>\[{conventions.EVENT}\])|[\[\]]")
_OPENS_INSERTED_TURN = re.compile(r"(?<!\S)//\w[^:/\n]{0,40}:")
_PUNCTUATION = re.compile(r"[.,;?!\u2026\u3001\u3002\uff01\uff1f-]+")

Note = Seconds | str  # a pause, or who goes on speaking, which is "" for the segment's speaker


def check_notation(name: str | None) -> None:
    """Raises a `ProsactError` if the user named a notation that is not known."""
    names = [*CONVENTIONS, NO_NOTATION]
    if name is not None and name not in names:
        raise ProsactError(f"--notation {name} is not known. Choose from: {', '.join(names)}.")


def without_notation(segments: Sequence[Segment], source: Source) -> list[Segment]:
    """The segments with only their words. A timed pause goes to the word before it."""
    if source.notation == NO_NOTATION:
        return list(segments)
    texts = [[word.text.replace(_SEPARATOR, " ") for word in item.words] for item in segments]
    original = f"{_SEPARATOR}\n".join(_SEPARATOR.join(own) for own in texts if own)
    convention = CONVENTIONS[source.notation] if source.notation else convention_of(original)
    text = _Text(original)
    if _OPENS_INSERTED_TURN.search(original) or _has_inserted_voices(segments):
        text.replace(conventions.INSERTED_TURN, text.noted(_speaker_of))
    has_pauses = _take_pauses_and_comments(text, convention, source)
    marks = _take_marks(text, convention, segments, has_pauses)
    source.leave_out("the marks of transcription, which --notation none keeps", *marks)
    if text.content == original and not _has_inserted_voices(segments):
        return list(segments)
    return _Rebuilder(text).segments(segments)


def speech_in(line: str) -> str:
    """A line without its pauses and comments, for a reader that must judge what the rest is."""
    return conventions.TIMED_PAUSE.sub("", conventions.COMMENT.sub("", line))


class _Text:
    """The words of a file as one text, and the notes whose placeholders stand in it."""

    def __init__(self, content: str) -> None:
        self.content = _PLACEHOLDER.sub("\ufffd", content)
        self.notes: list[Note] = []

    def replace(
        self, pattern: str | re.Pattern[str], by: str | Callable[[re.Match[str]], str]
    ) -> list[str]:
        """Replaces each match, and returns those that changed."""
        changed = []

        def replacement(match: re.Match[str]) -> str:
            new = match.expand(by) if isinstance(by, str) else by(match)
            if new != match[0]:
                changed.append(" ".join(_PLACEHOLDER.sub("", match[0]).split()))
            return new + _SEPARATOR * (match[0].count(_SEPARATOR) - new.count(_SEPARATOR))

        self.content = re.sub(pattern, replacement, self.content)
        return changed

    def noted(self, note_of: Callable[[re.Match[str]], Note]) -> Callable[[re.Match[str]], str]:
        """A replacement that leaves a placeholder for what a match says."""
        numbers: dict[Note, int] = {}

        def placeholder(match: re.Match[str]) -> str:
            note = note_of(match)
            if note not in numbers:
                numbers[note] = len(self.notes)
                self.notes.append(note)
            return chr(_FIRST_PLACEHOLDER + numbers[note])

        return placeholder


def _has_inserted_voices(segments: Sequence[Segment]) -> bool:
    return any((item.words[0].speaker or "").startswith("//") for item in segments if item.words)


def _speaker_of(mark: re.Match[str]) -> str:
    return " ".join((mark["name"] or "").split())


def _seconds_of(pause: re.Match[str]) -> Seconds:
    number = float(pause["number"].replace(",", "."))
    groups = pause.groupdict()
    return (
        60 * number if groups.get("in_minutes") else number + 60 * int(groups.get("minutes") or 0)
    )


def _take_pauses_and_comments(text: _Text, convention: Convention | None, source: Source) -> bool:
    """Says whether there were any pauses."""
    timed = text.replace(conventions.TIMED_PAUSE, text.noted(_seconds_of))
    if convention is None or convention.has_comments:
        source.leave_out("the transcriber's comments", *text.replace(conventions.COMMENT, " "))
    untimed = text.replace(conventions.UNTIMED_PAUSE, " ")
    source.leave_out("the pauses that have no length", *untimed)
    if timed or untimed:
        timed += text.replace(conventions.WHOLE_SECONDS, text.noted(_seconds_of))
    if timed:
        source.notice("has timed pauses, which were read as pauses and not as words", *timed)
    return bool(timed or untimed)


def _take_marks(
    text: _Text, convention: Convention | None, segments: Sequence[Segment], has_pauses: bool
) -> list[str]:
    """Returns the marks that were found."""
    marks = text.replace(conventions.UNDERLINING, "")
    if convention or has_pauses:
        text.replace(conventions.EVENT_IN_ROUND_BRACKETS, r"[\1]")
    if "[x" in text.content:
        marks += text.replace(conventions.REPEATED, conventions.written_out)
    for pattern, replacement in convention.rules if convention else ():
        marks += text.replace(pattern, replacement)
    if convention is not None:
        brackets_overlap = convention.brackets_overlap
    else:
        brackets_overlap = "[" in text.content and brackets_come_in_pairs(segments, has_pauses)
    if brackets_overlap:
        marks += text.replace(_OVERLAP_BRACKET, lambda bracket: bracket["event"] or "")
    return marks


class _Rebuilder:
    """Gives the rewritten text back to the words that it came from."""

    def __init__(self, text: _Text) -> None:
        self._texts = iter(text.content.split(_SEPARATOR))
        self._notes = text.notes
        self._last_words: list[Word] = []  # of the last segment that kept any
        self._own_speaker: str | None = None
        self._inserted_speaker = ""

    def segments(self, segments: Sequence[Segment]) -> list[Segment]:
        rebuilt: list[Segment] = []
        for segment in segments:
            if rebuilt and segment.conversation != rebuilt[-1].conversation:
                self._last_words = []
            speaker = segment.words[0].speaker if segment.words else segment.speaker
            rebuilt.append(replace(segment, words=self._words(segment.words), speaker=speaker))
        return [turn for segment in rebuilt for turn in split_at_speaker_changes(segment)]

    def _words(self, old_words: Sequence[Word]) -> list[Word]:
        """A word that is gone leaves its start to the next word, and its end to the last."""
        words: list[Word] = []
        start = None
        for old in old_words:
            text = next(self._texts).strip()
            speaker = self._speaker_after(old)
            if text == old.text and is_word(text) and speaker == old.speaker and start is None:
                words.append(old)
            else:
                start = start if old.start is None else old.start
                for word in self._words_in(text, old, words):
                    words.append(replace(word, start=start))
                    start = None
                with_edges(words, None, old.end)
            self._last_words = words or self._last_words
        return words

    def _speaker_after(self, old: Word) -> str | None:
        if old.speaker != self._own_speaker:
            self._own_speaker = old.speaker
            self._inserted_speaker = ""
        return self._inserted_speaker or (old.speaker and old.speaker.removeprefix("//"))

    def _words_in(self, text: str, old: Word, words: list[Word]) -> Iterator[Word]:
        """The new words of a text. Its pauses and stray punctuation go to the earlier `words`."""
        for part in _PLACEHOLDER.split(text):
            if _PLACEHOLDER.fullmatch(part):
                note = self._notes[ord(part) - _FIRST_PLACEHOLDER]
                if isinstance(note, str):
                    self._inserted_speaker = note
                elif old.start is None or old.end is None:  # otherwise the times show the pause
                    _add_pause(words or self._last_words, note)
            elif is_word(part):
                yield from words_of(part, self._speaker_after(old), extra=old.extra)
            elif words:
                marks = "".join(_PUNCTUATION.findall(part))
                words[-1] = replace(words[-1], text=words[-1].text + marks)


def _add_pause(words: list[Word], seconds: Seconds) -> None:
    if words:
        extra = dict(words[-1].extra or {})
        extra[PAUSE_AFTER] = round(extra.get(PAUSE_AFTER, 0) + seconds, 3)
        words[-1] = replace(words[-1], extra=extra)
