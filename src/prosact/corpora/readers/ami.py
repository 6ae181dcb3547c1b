"""The manual annotations of the AMI meetings, in NXT."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element

from prosact.conversation import AudioSource, Conversation, Unit
from prosact.conversation.annotations import FUNCTION, with_extra
from prosact.conversation.text import is_word
from prosact.corpora.files import by_name
from prosact.corpora.nxt.documents import Annotations, group_by_conversation, id_of
from prosact.corpora.nxt.words import Attachment, Token, Transcript
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import read_splits, standard_ids
from prosact.corpora.support.assembly import TopicWords, in_time_order
from prosact.corpora.support.pairs import pair_marks, with_links
from prosact.corpora.support.recordings import (
    Recordings,
    attach_audio,
    channels_of,
    microphones_or_mix,
)
from prosact.labels.functions import functions_of_ami_act
from prosact.labels.iso import corpus_to_iso

_ARCHIVE = "https://groups.inf.ed.ac.uk/ami/AMICorpusAnnotations/ami_public_manual_1.6.2.zip"

SOURCE = Source(
    "AMI Meeting Corpus, manual annotations 1.6.2 (AMI Consortium)",
    "CC BY 4.0",
    "NXT files such as dialogueActs/ES2002a.A.dialog-act.xml",
    urls=(_ARCHIVE,),
    checksums={_ARCHIVE: "b56e5babb2496b8795deeeda7e71178d7fbc9963f94276cf2a3f4b56ebbc9f9d"},
)


_SHARED_FILES = ("da-types.xml", "default-topics.xml", "meetings.xml")
_PAIR_PARTS = {"source": "a", "target": "b"}
# No standard test meeting has addressees, so these series of meetings are held out instead.
_ADDRESSEE_SPLITS = {"ES2009": "dev", "IS1006": "dev", "IS1008": "test", "TS3005": "test"}


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=ami`.

    Attributes:
        topics: `top` reads the top-level topics, and `all` the nested ones too.
        labels: `acts` are the 15 dialog acts. `addressee` is `group` or `individual`; only 22
            meetings have it, and they have splits of their own. `iso` is the acts'
            functions in ISO 24617-2.
        links: Whether to read the adjacency pairs.
        functions: Whether each unit also lists the functions that its act allows, for
            `task.functions`.
    """

    topics: Literal["top", "all"] = "top"
    labels: Literal["acts", "addressee", "iso"] = "acts"
    links: bool = False
    functions: bool = False


def load(root: Path, options: Options) -> Splits:
    """Reads the scenario meetings under `root`. A unit is a typed act that has a timed word."""
    files = by_name(root)
    shared = [files[name] for name in _SHARED_FILES if name in files]
    groups = group_by_conversation(files, ".dialog-act.xml")
    meetings = {name: paths + shared for name, paths in groups.items()}

    def read(name: str) -> Conversation:
        return _read_meeting(name, Annotations(meetings[name]), options)

    splits = read_splits(standard_ids("ami"), meetings, read, options)
    if options.labels == "addressee":
        splits = _addressee_splits(splits)
    if options.labels == "iso":
        splits = corpus_to_iso(splits, "ami")
    return attach_audio(splits, root, options, _find_audio)


def people(meeting: Conversation) -> list[str]:
    """The meetings of a series, such as ES2002a to ES2002d, are among four people."""
    return [meeting.id[:6]]


def _addressee_splits(standard: Splits) -> Splits:
    splits: Splits = {split: [] for split in standard}
    for meetings in standard.values():
        for meeting in meetings:
            if any(unit.label for unit in meeting.units):
                series = meeting.id[:6]
                splits[_ADDRESSEE_SPLITS.get(series, "train")].append(meeting)
    return splits


def _read_meeting(name: str, annotations: Annotations, options: Options) -> Conversation:
    transcript = Transcript(options.text)
    for speaker, root in annotations.layer(".words.xml"):
        transcript.add_speaker(speaker, _tokens(annotations, root))
    units = _units(annotations, transcript, options)
    topics = _topics(annotations, transcript, nested=options.topics == "all")
    extra = {"channels": _channels(name, annotations)}
    return with_links(in_time_order(name, transcript.words, units, topics, extra))


def _tokens(annotations: Annotations, root: Element) -> Iterator[Token]:
    for element in root.iter("w"):
        text = (element.text or "").strip().replace("_", "")  # T_V_ marks spelled letters.
        if not is_word(text) and element.get("punc") != "true":
            text = "unintelligible"  # ".." is speech that was not made out.
        attachment = Attachment.WORD if is_word(text) else Attachment.CLOSING
        if element.get("trunc") == "true":
            text += "-"
        start = annotations.number(element, "starttime")
        end = annotations.number(element, "endtime")
        yield Token(element, text, start, end, attachment)


def _units(annotations: Annotations, transcript: Transcript, options: Options) -> Iterator[Unit]:
    """A word that two acts claim goes to the first."""
    marks = _pair_marks_by_act(annotations) if options.links else {}
    taken: set[int] = set()
    for speaker, root in annotations.layer(".dialog-act.xml"):
        for act in root:
            act_type = annotations.pointed(act)
            claimed = transcript.indices(annotations.children(act))
            indices = tuple(index for index in claimed if index not in taken)
            is_timed = any(transcript.words[index].start is not None for index in indices)
            if act_type is not None and is_timed:
                taken.update(indices)
                name = act_type.get("name")
                label = _addressee(act) if options.labels == "addressee" else name
                unit = Unit(indices, speaker, label, extra=pair_marks(marks.get(id_of(act), "")))
                functions = functions_of_ami_act(name or "") if options.functions else None
                yield with_extra(unit, **{FUNCTION: functions})


def _addressee(act: Element) -> str | None:
    addressees = act.get("addressee")
    if not addressees:
        return None
    return "group" if "," in addressees else "individual"


def _pair_marks_by_act(annotations: Annotations) -> dict[str, str]:
    marks: dict[str, str] = defaultdict(str)
    for _, root in annotations.layer(".adjacency-pairs.xml"):
        for number, pair in enumerate(root):
            for pointer in pair:
                part = _PAIR_PARTS.get(pointer.get("role", ""))
                if part:
                    act_id = pointer.get("href", "").partition("(")[2].partition(")")[0]
                    marks[act_id] += f"{number}{part}."
    return marks


def _topics(annotations: Annotations, transcript: Transcript, nested: bool) -> Iterator[TopicWords]:
    for _, root in annotations.layer(".topic.xml"):
        for topic, elements in annotations.topic_runs(root.findall("topic"), nested):
            topic_type = annotations.pointed(topic)
            type_name = None if topic_type is None else topic_type.get("name")
            yield topic.get("other_description") or type_name, transcript.indices(elements)


def _channels(name: str, annotations: Annotations) -> dict[str, str]:
    if "meetings.xml" not in annotations.paths:
        return {}
    query = f"meeting[@observation='{name}']/speaker[@channel]"
    speakers = annotations.root("meetings.xml").findall(query)
    return {speaker.get("nxt_agent", ""): speaker.attrib["channel"] for speaker in speakers}


def _find_audio(meeting: Conversation, recordings: Recordings) -> list[AudioSource]:
    headsets = {
        speaker: f"{meeting.id}.Headset-{channel}"
        for speaker, channel in channels_of(meeting).items()
    }
    return microphones_or_mix(headsets, [f"{meeting.id}.Mix-Headset"], recordings)
