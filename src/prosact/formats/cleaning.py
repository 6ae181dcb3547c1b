"""What is done to the segments of every reader, so that only words are left in them."""

from collections.abc import Sequence
from dataclasses import replace

from prosact.formats.notation.reading import without_notation
from prosact.formats.segments import SILENCE_MARKS, Segment
from prosact.formats.source import Source
from prosact.formats.tokenising import with_unspaced_text_cut


def cleaned(segments: Sequence[Segment], source: Source) -> list[Segment]:
    """The segments without marks of silence or notation, and with unspaced text cut up."""
    spoken = [_without_silence(segment, source) for segment in segments]
    return with_unspaced_text_cut(without_notation(spoken, source), source)


def _without_silence(segment: Segment, source: Source) -> Segment:
    silences = [word.text for word in segment.words if word.text in SILENCE_MARKS]
    if not silences:
        return segment
    source.leave_out("the marks of silence", *silences)
    words = [word for word in segment.words if word.text not in SILENCE_MARKS]
    return replace(segment, words=words)
