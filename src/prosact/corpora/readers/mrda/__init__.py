"""The ICSI Meeting Recorder Dialog Act corpus: a `.dadb` and a `.trans` file for each meeting."""

from collections import defaultdict
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from prosact.conversation import Conversation, Unit, Word
from prosact.conversation.text import styled
from prosact.corpora.files import by_name
from prosact.corpora.nxt.documents import Annotations, group_by_conversation
from prosact.corpora.readers.icsi.labels import LabelMap, LabelSet
from prosact.corpora.readers.icsi.words import read_transcript
from prosact.corpora.readers.mrda.rows import Row, read_rows, read_typed_rows
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import read_splits, standard_ids
from prosact.corpora.support.assembly import in_time_order
from prosact.corpora.support.pairs import as_agreement, pair_marks, with_links
from prosact.corpora.support.published_text import mrda_as_zelasko2021
from prosact.corpora.support.recordings import attach_audio, icsi_audio
from prosact.errors import ProsactError
from prosact.labels.iso import corpus_to_iso

SOURCE = Source(
    "ICSI Meeting Recorder Dialog Act corpus (Shriberg, Dhillon, Bhagat, Ang & Carvey 2004)",
    "the terms that ICSI distributes with the archive",
    "pairs of files such as data/Bed003.dadb and data/Bed003.trans",
    urls=("http://www.icsi.berkeley.edu/~ees/dadb/icsi_mrda+hs_corpus_050512.tar.gz",),
)

# The standard splits leave these two out. Żelasko et al. took Duran's splits, which have them.
_MEETINGS_ADDED_BY_DURAN = {"dev": "Bmr013", "test": "Bmr018"}
_NOT_SPEECH = "x"


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=mrda`.

    Attributes:
        labels: `basic` is statement, question, backchannel, filler and disruption. `intended` is
            the same five, but an act that breaks off is still that act. `general`, `full`,
            `map_03b` and `map_05b` are finer. `agreement` makes the units spurts, labelled
            agreement, disagreement, backchannel or other. `iso` is the functions of ISO 24617-2.
        links: Whether to read the adjacency pairs.
        split_at_pipe: Whether a row with two acts becomes two units.
        icsi_root: The ICSI corpus in NXT, from which the words get their pitch and energy. By
            default it is a folder `icsi/` beside `data.root`, if there is one.
        preparation: `own` gives timed words in order of time. `zelasko2021` gives the rows as that
            paper's model read them: in the files' order, without times, and with one more meeting
            in each of dev and test. `protocol=` sets it.
    """

    labels: LabelSet | Literal["agreement"] = "basic"
    links: bool = False
    split_at_pipe: bool = False
    icsi_root: str | None = None
    preparation: Literal["own", "zelasko2021"] = "own"


def load(root: Path, options: Options) -> Splits:
    """Reads the meetings under `root`. A unit is a labelled row with words."""
    is_published = options.preparation != "own"
    if is_published:
        _check_needs_no_times(options)
    files = by_name(root)
    labels = LabelMap("full" if options.labels == "agreement" else options.labels, files)
    icsi_files = {} if is_published else _icsi_files(root, options)
    meetings = {}
    for table in files.values():
        if table.suffix == ".dadb":
            name = table.stem
            transcription = files.get(f"{name}.trans", table.with_suffix(".trans"))
            meetings[name] = [table, transcription, *labels.files, *icsi_files.get(name, ())]

    def read(name: str) -> Conversation:
        table, transcription, *_ = meetings[name]
        if is_published:
            return _read_as_zelasko2021(name, table, transcription, labels, options)
        meeting = _read_meeting(name, table, transcription, labels, options)
        if options.links:
            meeting = with_links(meeting)
        if options.labels == "agreement":
            meeting = as_agreement(meeting)
        if name in icsi_files:
            meeting = _with_pitch_and_energy(meeting, Annotations(icsi_files[name]))
        return meeting

    ids = standard_ids("mrda")
    if is_published:
        for split, name in _MEETINGS_ADDED_BY_DURAN.items():
            ids[split].append(name)
    splits = read_splits(ids, meetings, read, options)
    if options.labels == "iso":
        splits = corpus_to_iso(splits, "mrda")
    return attach_audio(splits, root, options, icsi_audio)


def _check_needs_no_times(options: Options) -> None:
    is_set = {
        "labels=agreement": options.labels == "agreement",
        "links": options.links,
        "split_at_pipe": options.split_at_pipe,
        "icsi_root": options.icsi_root is not None,
    }
    for setting, is_used in is_set.items():
        if is_used:
            raise ProsactError(
                f"data.{setting} cannot be used with data.preparation={options.preparation}, "
                "which reads whole rows without times."
            )


def _icsi_files(root: Path, options: Options) -> dict[str, list[Path]]:
    """The NXT files of each meeting that has pitch and energy."""
    folder = root.parent / "icsi"
    if options.icsi_root:
        folder = Path(options.icsi_root).expanduser().absolute()
    meetings = group_by_conversation(by_name(folder), ".prosody.xml")
    if options.icsi_root and not meetings:
        raise ProsactError(
            f"data.icsi_root={folder} has no AutomaticProsody files. "
            "Get them with `prosact prepare icsi`."
        )
    return meetings


def _read_meeting(
    name: str, table: Path, transcription: Path, labels: LabelMap, options: Options
) -> Conversation:
    words: list[Word] = []
    units = []
    channels = {}
    for row in read_rows(table, transcription):
        channels[row.speaker] = row.channel
        units += _units_of_row(row, len(words), labels, options)
        for word in row.words:
            words.append(Word(styled(word.text, options.text), row.speaker, word.start, word.end))
    return in_time_order(name, words, units, extra={"channels": channels})


def _read_as_zelasko2021(
    name: str, table: Path, transcription: Path, labels: LabelMap, options: Options
) -> Conversation:
    words: list[Word] = []
    units = []
    for row in read_typed_rows(table, transcription):
        texts = mrda_as_zelasko2021(row.text, options.text)
        if texts and row.tag != _NOT_SPEECH:
            indices = tuple(range(len(words), len(words) + len(texts)))
            units.append(Unit(indices, row.speaker, labels.whole(row.tag)))
            words += [Word(text, row.speaker) for text in texts]
    return Conversation(name, tuple(words), tuple(units))


def _units_of_row(row: Row, first_index: int, labels: LabelMap, options: Options) -> list[Unit]:
    extra = pair_marks(row.pair_marks) if options.links else None
    text_shows_every_act = row.act_numbers[-1] == row.tag.count("|")
    if not (options.split_at_pipe and text_shows_every_act):
        indices = tuple(range(first_index, first_index + len(row.words)))
        return [Unit(indices, row.speaker, labels.whole(row.tag), extra=extra)]

    indices_of_act = defaultdict(list)
    for index, act_number in enumerate(row.act_numbers, first_index):
        indices_of_act[act_number].append(index)
    act_labels = labels.parts(row.tag)
    return [
        Unit(tuple(act_indices), row.speaker, act_labels[act_number], extra=extra)
        for act_number, act_indices in indices_of_act.items()
    ]


def _with_pitch_and_energy(meeting: Conversation, annotations: Annotations) -> Conversation:
    """Both editions take their times from one alignment, so a speaker and a start name a word."""
    measures = {
        (word.speaker, round(word.start, 2)): word.extra
        for word in read_transcript(annotations, "spoken").words
        if word.extra and word.start is not None
    }

    def with_measures(word: Word) -> Word:
        if word.start is None:
            return word
        return replace(word, extra=measures.get((word.speaker, round(word.start, 2))))

    return replace(meeting, words=tuple(map(with_measures, meeting.words)))
