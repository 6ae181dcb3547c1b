"""Earnings calls as people transcribed them, and as three recognisers did (Del Rio et al. 2021).

A unit is a sentence of the human transcript. A recogniser's words keep their own punctuation and
times, and take the units and the speakers of the human words that they align with.
"""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Literal

from prosact.alignment.projection import with_reference_units
from prosact.conversation import Conversation, Word
from prosact.conversation.annotations import PUNCTUATION
from prosact.conversation.text import styled
from prosact.corpora.files import walk
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.standard_splits import every_sixth, read_splits
from prosact.corpora.support.nlp_files import read_sentences, read_words

SOURCE = Source(
    "Earnings-21 (Del Rio et al. 2021; Rev)",
    "CC BY-SA 4.0",
    "transcripts/nlp_references/4330115.nlp and, for a recogniser, output/amazon/4330115.nlp",
    page="https://github.com/revdotcom/speech-datasets",
)

RECOGNISERS = ("amazon", "google", "speechmatics")
_HUMAN_FOLDER = "nlp_references"


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=earnings21`.

    Attributes:
        words: Whose words to read: `human`, or those of a recogniser. The units are always the
            human transcript's.
    """

    words: Literal["human", "amazon", "google", "speechmatics"] = "human"


def load(root: Path, options: Options) -> Splits:
    """Reads the calls under `root`. By name, every sixth is dev, and the one after it test."""
    paths = {(path.parent.name, path.stem): path for path in walk(root) if path.suffix == ".nlp"}
    human = {name: path for (folder, name), path in paths.items() if folder == _HUMAN_FOLDER}
    if options.words == "human":
        files = {name: [path] for name, path in human.items()}
    else:
        files = {
            name: [path, paths[options.words, name]]
            for name, path in human.items()
            if (options.words, name) in paths
        }

    def read(name: str) -> Conversation:
        call = read_sentences(files[name][0], options.text)
        if options.words == "human":
            return call
        return _as_recognised(call, files[name][1], options.text)

    return read_splits(every_sixth(human), files, read, options)


def _as_recognised(call: Conversation, path: Path, style: str) -> Conversation:
    """The recognisers' own speakers are unreliable, so they are dropped."""
    words = [
        Word(styled(word.text, style), None, word.start, word.end) for word in read_words(path)
    ]
    heard = with_reference_units(call, Conversation(call.id, tuple(words)))
    units = tuple(unit for unit in heard.units if unit.words)
    for unit in units:
        for index in unit.words:
            words[index] = replace(words[index], speaker=unit.speaker)
    return Conversation(call.id, tuple(words), units, extra={PUNCTUATION: "machine"})
