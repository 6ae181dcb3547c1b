"""The ICSI meetings in NXT, with MRDA's acts and two annotations of topics."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import FUNCTION, with_extra
from prosact.corpora.files import by_name
from prosact.corpora.nxt.documents import Annotations, group_by_conversation
from prosact.corpora.nxt.words import Transcript
from prosact.corpora.readers.icsi.labels import UNLABELLED_TAGS, LabelMap, LabelSet
from prosact.corpora.readers.icsi.words import read_transcript
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import read_splits, standard_ids
from prosact.corpora.support.assembly import TopicWords, in_time_order
from prosact.corpora.support.recordings import attach_audio, icsi_audio
from prosact.labels.functions import functions_of_mrda_tag
from prosact.labels.iso import corpus_to_iso

SOURCE = Source(
    "ICSI Meeting Corpus in NXT (ICSI; University of Edinburgh)",
    "CC BY 4.0",
    "NXT files such as DialogueActs/Bed003.A.dialogue-acts.xml",
    urls=("https://groups.inf.ed.ac.uk/ami/ICSICorpusAnnotations/ICSI_plus_NXT.zip",),
)

_PREAMBLES = "preambles.mrt"  # says who wore which headset


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=icsi`.

    Attributes:
        labels: `basic` is statement, question, backchannel, filler and disruption. `intended` is
            the same five, but an act that breaks off is still that act. `general` and `full` are
            finer, as are `map_03b` and `map_05b`, which need MRDA's `classmaps/` under the root.
            `iso` is the functions of ISO 24617-2.
        topics: `top` reads the top-level topics, `all` the nested ones too, and `galley` the
            annotation of Galley et al. (2003).
        functions: Whether each unit also lists the functions that its full tag allows, for
            `task.functions`.
    """

    labels: LabelSet = "basic"
    topics: Literal["top", "all", "galley"] = "top"
    functions: bool = False


def load(root: Path, options: Options) -> Splits:
    """Reads the meetings under `root`, by MRDA's splits. A unit is a labelled act with words."""
    files = by_name(root)
    labels = LabelMap(options.labels, files)
    shared = list(labels.files)
    if _PREAMBLES in files:
        shared.append(files[_PREAMBLES])
    groups = group_by_conversation(files, ".dialogue-acts.xml")
    meetings = {name: paths + shared for name, paths in groups.items()}

    def read(name: str) -> Conversation:
        return _read_meeting(name, Annotations(meetings[name]), labels, options)

    splits = read_splits(standard_ids("mrda"), meetings, read, options)
    if options.labels == "iso":
        splits = corpus_to_iso(splits, "mrda")
    return attach_audio(splits, root, options, icsi_audio)


def _read_meeting(
    name: str, annotations: Annotations, labels: LabelMap, options: Options
) -> Conversation:
    transcript = read_transcript(annotations, options.text)
    units = _units(annotations, transcript, labels, options)
    if options.topics == "galley":
        topics = _timed_topics(annotations, transcript)
    else:
        topics = _linked_topics(annotations, transcript, nested=options.topics == "all")
    extra = {"channels": _channels(name, annotations)}
    return in_time_order(name, transcript.words, units, topics, extra)


def _units(
    annotations: Annotations, transcript: Transcript, labels: LabelMap, options: Options
) -> Iterator[Unit]:
    """A word that two acts claim goes to the first."""
    taken: set[int] = set()
    for _, root in annotations.layer(".dialogue-acts.xml"):
        for act in root:
            tag = act.get("type", "")
            claimed = transcript.indices(annotations.children(act))
            indices = tuple(index for index in claimed if index not in taken)
            if indices and tag not in UNLABELLED_TAGS:
                taken.update(indices)
                unit = Unit(indices, transcript.words[indices[0]].speaker, labels.whole(tag))
                functions = functions_of_mrda_tag(tag) if options.functions else None
                yield with_extra(unit, **{FUNCTION: functions})


def _timed_topics(annotations: Annotations, transcript: Transcript) -> Iterator[TopicWords]:
    """Galley's topics, each of which gives the time at which it starts."""
    word_starts = [word.start or -1 for word in transcript.words]
    for _, root in annotations.layer(".tops.xml"):
        for topic in root:
            topic_start = annotations.number(topic, "starttime") or 0
            later = [index for index, start in enumerate(word_starts) if start >= topic_start]
            yield topic.get("type"), later


def _linked_topics(
    annotations: Annotations, transcript: Transcript, nested: bool
) -> Iterator[TopicWords]:
    """Edinburgh's topics, which link to segments, which link to words."""
    for _, root in annotations.layer(".topic.xml"):
        for topic, segments in annotations.topic_runs(root.findall("topic"), nested):
            elements = [word for segment in segments for word in annotations.children(segment)]
            indices = transcript.indices(elements)
            timed = [index for index in indices if transcript.words[index].start is not None]
            yield topic.get("description"), timed


def _channels(name: str, annotations: Annotations) -> dict[str, str]:
    if _PREAMBLES not in annotations.paths:
        return {}
    query = f"Meeting[@Session='{name}']//Participant[@Channel]"
    participants = annotations.root(_PREAMBLES).findall(query)
    return {person.get("Name", ""): person.attrib["Channel"] for person in participants}
