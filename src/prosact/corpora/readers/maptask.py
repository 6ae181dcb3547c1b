"""The moves of the HCRC Map Task, in NXT. The speakers are `g` (giver) and `f` (follower)."""

from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Literal
from xml.etree.ElementTree import Element

import soundfile

from prosact.conversation import AudioSource, Conversation, Unit
from prosact.conversation.text import is_word
from prosact.corpora.files import by_name
from prosact.corpora.nxt.documents import Annotations, group_by_conversation
from prosact.corpora.nxt.words import Token, Transcript
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import read_splits, standard_ids
from prosact.corpora.support.assembly import in_time_order
from prosact.corpora.support.recordings import Recordings, attach_audio, microphones_or_mix
from prosact.labels.iso import corpus_to_iso

SOURCE = Source(
    "HCRC Map Task Corpus (Anderson et al. 1991)",
    "CC BY-NC-SA 2.5",
    "NXT files such as Data/moves/q1ec1.g.moves.xml",
    urls=("https://groups.inf.ed.ac.uk/maptask/hcrcmaptask.nxtformatv2-1.zip",),
)

_STEREO_CHANNELS = {"g": 0, "f": 1}


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=maptask`.

    Attributes:
        labels: `moves` are the corpus's twelve, and `iso` their functions in ISO 24617-2.
    """

    labels: Literal["moves", "iso"] = "moves"


def load(root: Path, options: Options) -> Splits:
    """Reads the dialogs under `root`, by Duran's splits. A unit is a move."""
    dialogs = group_by_conversation(by_name(root), ".moves.xml")

    def read(name: str) -> Conversation:
        return _read_dialog(name, Annotations(dialogs[name]), options)

    splits = read_splits(standard_ids("maptask"), dialogs, read, options)
    if options.labels == "iso":
        splits = corpus_to_iso(splits, "maptask")
    return attach_audio(splits, root, options, _find_audio)


def people(dialog: Conversation) -> list[str]:
    """The eight dialogs of a quad, such as q1ec1 to q1ec8, are among four people."""
    return [dialog.id[:3]]


def _read_dialog(name: str, annotations: Annotations, options: Options) -> Conversation:
    transcript = Transcript(options.text)
    for speaker, root in annotations.layer(".timed-units.xml"):
        transcript.add_speaker(speaker, _tokens(annotations, root))
    units = []
    for speaker, root in annotations.layer(".moves.xml"):
        for move in root.iter("move"):
            indices = transcript.indices(annotations.children(move))
            if indices and move.get("label") != "uncodable":
                units.append(Unit(indices, speaker, move.get("label")))
    return in_time_order(name, transcript.words, units)


def _tokens(annotations: Annotations, root: Element) -> Iterator[Token]:
    for element in root.iter("tu"):
        # "going to" is one timed unit. Its first word gets the start, and its last the end.
        texts = [text.replace("--", "-") for text in (element.text or "").split() if is_word(text)]
        for place, text in enumerate(texts):
            start = annotations.number(element, "start") if place == 0 else None
            end = annotations.number(element, "end") if place == len(texts) - 1 else None
            yield Token(element, text, start, end)


def _find_audio(dialog: Conversation, recordings: Recordings) -> list[AudioSource]:
    """A speaker's own file, or else their channel of the publisher's stereo "mix"."""
    mix_name = f"{dialog.id}.mix"
    own_files = {speaker: f"{dialog.id}.{speaker}" for speaker in _STEREO_CHANNELS}
    sources = microphones_or_mix(own_files, [mix_name], recordings)
    mix = recordings.get(mix_name)
    if mix and _is_stereo(mix):
        with_own_file = {source.speaker for source in sources}
        sources += [
            AudioSource(mix, speaker, channel)
            for speaker, channel in _STEREO_CHANNELS.items()
            if speaker not in with_own_file
        ]
    return sources


def _is_stereo(path: Path) -> bool:
    try:
        return soundfile.info(path).channels == 2
    except soundfile.SoundFileError:
        return False  # A damaged file is reported if a model comes to read it.
