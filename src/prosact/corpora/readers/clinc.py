"""CLINC150: requests to an assistant, each with one of 150 intents."""

from dataclasses import dataclass
from pathlib import Path

from prosact.corpora.files import CorpusNotFound, by_name
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.support.utterances import bundled, read_clinc

SOURCE = Source("CLINC150 (Larson et al. 2019)", "CC BY 3.0", "the file data_full.json")


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=clinc`.

    Attributes:
        out_of_scope: Whether to add the requests that have none of the intents, labelled `oos`.
    """

    out_of_scope: bool = False


def load(root: Path, options: Options) -> Splits:
    """Reads the requests under `root`, as conversations of a hundred unrelated units each."""
    path = by_name(root).get("data_full.json")
    if path is None:
        raise CorpusNotFound
    splits = read_clinc(path, options.out_of_scope)
    return {split: bundled(split, requests) for split, requests in splits.items()}
