"""The one reader that follows any layout of XML."""

import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from xml.etree.ElementTree import Element

from prosact.conversation import Word
from prosact.formats.clock import decimal_number
from prosact.formats.installed import installed
from prosact.formats.markup.layouts import LAYOUTS, XmlLayout
from prosact.formats.markup.times import Span, Times
from prosact.formats.segments import Segment, join_pieces, with_edges
from prosact.formats.source import Fit, Source
from prosact.formats.speakers import split_speakers
from prosact.formats.timing import end_before_next_start
from prosact.formats.xml_tree import local_name, parse_xml

_ROOT = re.compile(
    r"(?s)(?:<\?.*?\?>|<!--.*?-->|<![^>\[]*(?:\[.*?\])?\s*>|\s)*+<(?:\w+:)?([\w.-]+)"
)


def fit(source: Source) -> Fit:
    """How well the file fits this reader."""
    return Fit.CERTAIN if _layout_of(source) else Fit.NONE


def _layout_of(source: Source) -> XmlLayout | None:
    root = _ROOT.match(source.opening)
    layouts = (*LAYOUTS, *installed(XmlLayout)) if root else ()
    return next((layout for layout in layouts if root and root[1] in layout.roots), None)


def read(source: Source) -> list[Segment]:
    """A segment for each utterance, in the order of the timeline."""
    root = parse_xml(source.text, source.path)
    layout = _layout_of(source)
    if layout is None:
        titles = ", ".join(known.title for known in LAYOUTS)
        raise source.error(f"is XML, but none of {titles}. Export it as .eaf, .vtt or .csv.", 1)
    source.format_title = layout.title
    for element in root.iter():
        element.tag = local_name(element.tag)
        element.attrib = {local_name(name): value for name, value in element.items()}

    utterances = list(_Document(root, layout, source).utterances(root, _Context()))
    if not utterances:
        problem = f"is {layout.title}, but has no speech in <{layout.utterance}> elements."
        raise source.error(f"{problem} Is it a transcript?")
    if layout.utterances_cut_words:
        utterances = _with_words_whole(utterances)
    if not any(math.isnan(utterance.places[0]) for utterance in utterances):
        utterances.sort(key=lambda utterance: utterance.places[0])
    if not any(piece.speaker for utterance in utterances for piece in utterance.pieces):
        _take_names_from_text(utterances, source)
    segments = [Segment(with_edges(join_pieces(item.pieces), *item.span)) for item in utterances]
    if not any(word.speaker for segment in segments for word in segment.words):
        end_before_next_start(segments)
    return segments


@dataclass(frozen=True)
class _Context:
    """What an element has from those around it."""

    speaker: str | None = None
    span: Span = (None, None)
    places: tuple[float, float] = (math.nan, math.nan)  # of its start and end on the timeline


@dataclass
class _Utterance:
    pieces: list[Word]  # with their white space
    span: Span
    places: tuple[float, float]


class _Document:
    def __init__(self, root: Element, layout: XmlLayout, source: Source) -> None:
        self._layout = layout
        self._source = source
        self._times = Times(root, layout, source)
        people = list(root.iter(layout.people)) if layout.people else []
        names = [self._name_of(person) for person in people]
        self._names = {
            person.get("id"): name
            for person, name in zip(people, names, strict=True)
            if name and names.count(name) == 1
        }
        tier_tag, tier_name = layout.tier
        tiers = [tier.get(tier_name, "") for tier in root.iter(tier_tag)] if tier_tag else []
        source.require_chosen_tiers(tiers)

    def _name_of(self, person: Element) -> str | None:
        for key in self._layout.name_of_person:
            inner = person.find(f".//{key}")
            name = person.get(key) or ("" if inner is None else " ".join(inner.itertext()))
            if name.strip():
                return " ".join(name.split())
        return None

    def utterances(self, element: Element, around: _Context) -> Iterator[_Utterance]:
        if self._is_left_out(element):
            return
        context = self._context(element, around)
        if element.tag != self._layout.utterance:
            for child in element:
                yield from self.utterances(child, context)
            return
        pieces = [Word(element.text or "", context.speaker)]
        self._add_inner_pieces(element, context, pieces)
        yield _Utterance(_with_starts_on_words(pieces), context.span, context.places)

    def _is_left_out(self, element: Element) -> bool:
        layout = self._layout
        if element.tag == layout.tier[0]:
            name = element.get(layout.tier[1]) or element.get("id", "")
            is_speech = layout.tier_of_speech.items() <= element.attrib.items()
            if is_speech if self._source.tiers is None else name in self._source.tiers:
                return False
            self._source.leave_out("the tiers", name)
            return True
        if element.tag in layout.not_speech and "".join(element.itertext()).strip():
            self._source.leave_out("the elements", element.tag)
        return element.tag in layout.not_speech

    def _context(self, element: Element, around: _Context) -> _Context:
        layout = self._layout
        who = element.get(layout.speaker, "").strip().removeprefix("#")
        context = replace(around, speaker=self._names.get(who, who)) if who else around
        if not element.get(layout.start) and not element.get(layout.end):
            return context
        first, last = (
            self._times.place(element.get(key, "")) for key in (layout.start, layout.end)
        )
        return replace(context, span=self._times.span(element, around.span), places=(first, last))

    def _add_inner_pieces(self, element: Element, around: _Context, pieces: list[Word]) -> None:
        layout = self._layout
        for child in element:
            if child.tag in layout.punctuation:
                _strip_last_space(pieces)
            elif child.tag in layout.opens_word:
                pieces.append(Word(" ", around.speaker))
            time = None
            if child.tag == layout.anchor[0]:
                time = self._times.seconds(child.get(layout.anchor[1], ""))
                _end_last_word(pieces, time)
            elif child.tag == layout.pause[0]:
                pieces.append(Word(self._pause_text(child), around.speaker))
            elif not self._is_left_out(child):
                context = self._context(child, around)
                start, end = (None, None) if context.span is around.span else context.span
                pieces.append(Word(child.text or "", context.speaker, start))
                self._add_inner_pieces(child, context, pieces)
                _end_last_word(pieces, end)
            pieces.append(Word(child.tail or "", around.speaker, time))

    def _pause_text(self, pause: Element) -> str:
        """The pause as transcribers write it, for the reader of notation."""
        text = pause.get(self._layout.pause[1], "").upper().removeprefix("PT").removesuffix("S")
        length = decimal_number(text)
        return " (.) " if length is None else f" ({length:.2f}) "


def _with_starts_on_words(pieces: Sequence[Word]) -> list[Word]:
    """The time of an anchor, or of an element that opens with another, is the next word's."""
    moved = []
    start = None
    for piece in pieces:
        start = start if piece.start is None else piece.start
        has_text = bool(piece.text.strip())
        moved.append(replace(piece, start=start if has_text else None))
        start = None if has_text else start
    return moved


def _strip_last_space(pieces: list[Word]) -> None:
    for place in reversed(range(len(pieces))):
        pieces[place] = replace(pieces[place], text=pieces[place].text.rstrip())
        if pieces[place].text:
            return


def _end_last_word(pieces: list[Word], end: float | None) -> None:
    """Of two times after a word, the first is its end."""
    for place in reversed(range(len(pieces)) if end is not None else []):
        if pieces[place].text.strip():
            if pieces[place].end is None:
                pieces[place] = replace(pieces[place], end=end)
            return


def _with_words_whole(utterances: Sequence[_Utterance]) -> list[_Utterance]:
    """An overlap may start within a word. Only a file that ends words with spaces can show it."""
    texts = ["".join(piece.text for piece in item.pieces) for item in utterances]
    if sum(text[-1:].isspace() for text in texts) * 2 < len(texts):
        return list(utterances)
    whole: list[_Utterance] = []
    last_text = ""
    for utterance, text in zip(utterances, texts, strict=True):
        is_cut = last_text[-1:].strip() and text[:1].strip() and last_text[-1] not in ".?!,;|"
        last = whole[-1] if is_cut else None
        is_same_speaker = last and last.pieces[0].speaker == utterance.pieces[0].speaker
        if last and is_same_speaker and last.places[1] == utterance.places[0]:
            last.pieces += utterance.pieces
            last.span = (last.span[0], utterance.span[1])
            last.places = (last.places[0], utterance.places[1])
        else:
            whole.append(utterance)
        last_text = text
    return whole


def _take_names_from_text(utterances: Sequence[_Utterance], source: Source) -> None:
    """Captions name a speaker before the words, as SRT does."""
    spoken = [item for item in utterances if any(piece.text.strip() for piece in item.pieces)]
    firsts = [
        next(place for place, piece in enumerate(item.pieces) if piece.text.strip())
        for item in spoken
    ]
    openings = [item.pieces[first].text for item, first in zip(spoken, firsts, strict=True)]
    turns = split_speakers(openings, source, cues=len(spoken))
    for item, first, (speaker, text) in zip(spoken, firsts, turns, strict=True):
        item.pieces[first] = replace(item.pieces[first], text=text)
        item.pieces = [replace(piece, speaker=speaker) for piece in item.pieces]
