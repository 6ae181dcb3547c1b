"""The layout of each kind of XML transcript. To read another, add an `XmlLayout` here."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, kw_only=True)
class XmlLayout:
    """Where one kind of XML keeps its speech. All names are without their namespaces.

    An utterance has the speaker and the times of the nearest element around it that gives any.

    Attributes:
        title: The name that the user is told.
        roots: The names that its outermost element may have.
        utterance: The element that holds speech.
        speaker: The attribute that names the speaker.
        start: The attribute with the start: a time, or the id of a point on the timeline.
        end: The attribute with the end.
        duration: The attribute with the duration.
        people: The element that describes a speaker, and has their id.
        name_of_person: Its attributes or inner elements that hold the name, the best first.
        point: The element of a point on the timeline, which lists them in order.
        time_of_point: Its attributes that may hold its time, the best first.
        anchor: An empty element within the speech, and its attribute that names a point.
        tier: The element that holds one tier, and its attribute that names it.
        tier_of_speech: The attributes of a tier that holds speech.
        not_speech: Elements whose text nobody said.
        opens_word: Elements that have a space before them, though the file shows none.
        punctuation: Elements that have none, though the file may show one.
        pause: An element that is a pause, and its attribute with the length.
        times_are_nested: Whether an element's times count from the start of the one around it.
        utterances_cut_words: Whether a word goes on in the next utterance, unless a space ends it.
    """

    title: str
    roots: tuple[str, ...]
    utterance: str
    speaker: str = "speaker"
    start: str = "start"
    end: str = "end"
    duration: str = ""
    people: str = ""
    name_of_person: tuple[str, ...] = ()
    point: str = ""
    time_of_point: tuple[str, ...] = ()
    anchor: tuple[str, str] = ("", "")
    tier: tuple[str, str] = ("", "")
    tier_of_speech: Mapping[str, str] = field(default_factory=dict)
    not_speech: tuple[str, ...] = ()
    opens_word: tuple[str, ...] = ()
    punctuation: tuple[str, ...] = ()
    pause: tuple[str, str] = ("", "")
    times_are_nested: bool = False
    utterances_cut_words: bool = False


LAYOUTS = (
    XmlLayout(
        title="EXMARaLDA",
        roots=("basic-transcription",),
        utterance="event",
        people="speaker",
        name_of_person=("abbreviation",),
        point="tli",
        time_of_point=("time",),
        tier=("tier", "display-name"),
        tier_of_speech={"type": "t"},
        not_speech=("ud-information",),
        utterances_cut_words=True,
    ),
    XmlLayout(
        title="TEI",  # for speech, as ISO 24624 has it
        roots=("TEI", "TEI.2", "teiCorpus"),
        utterance="u",
        speaker="who",
        people="person",
        name_of_person=("n", "abbr", "persName"),
        point="when",
        time_of_point=("absolute", "interval"),
        anchor=("anchor", "synch"),
        not_speech=(
            *("spanGrp", "note", "desc", "incident", "vocal", "kinesic", "gap", "writing"),
            *("reg", "corr", "expan"),  # an editor's wording, beside what was said
        ),
        opens_word=("w", "seg", "s", "lb", "p"),
        punctuation=("pc",),
        pause=("pause", "dur"),
    ),
    XmlLayout(
        title="TTML",
        roots=("tt",),
        utterance="p",
        speaker="agent",
        start="begin",
        duration="dur",
        people="agent",
        name_of_person=("name",),
        not_speech=("metadata", "desc"),
        opens_word=("br",),
        times_are_nested=True,
    ),
)
