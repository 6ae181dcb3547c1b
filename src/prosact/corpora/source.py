"""What a reader says about its corpus, and the options that every reader takes."""

from collections.abc import Mapping, Sequence
from dataclasses import asdict, dataclass, field, fields
from typing import Annotated, ClassVar, Literal

from pydantic import Field

from prosact.conversation import Conversation
from prosact.conversation.text import TextStyle

SPLITS = ("train", "dev", "test")

Splits = dict[str, list[Conversation]]


@dataclass(frozen=True)
class Source:
    """Where a corpus comes from. Model cards and error messages quote it.

    Attributes:
        title: The corpus's name, with its credit.
        licence: The terms under which it may be used.
        expects: The files that the reader looks for, worded to follow "looks for".
        urls: The archives that `prosact prepare` downloads, if the corpus is free.
        checksums: The SHA-256 of an archive, by its address, where it is known.
        page: Where to get a free corpus that `prosact prepare` cannot download.
        has_service_results: Whether `prosact prepare` can build a dialog's knowledge from it.
    """

    title: str
    licence: str
    expects: str
    urls: tuple[str, ...] = ()
    checksums: Mapping[str, str] = field(default_factory=dict, hash=False)
    page: str | None = None
    has_service_results: bool = False


@dataclass(frozen=True, kw_only=True)
class Splitting:
    """The settings under `data` that split a corpus anew. A reader need not look at them.

    Attributes:
        folds: The number of folds into which the whole corpus is cut for cross-validation. By
            default the corpus keeps its own splits.
        fold: The fold that is the test split, counted from 0, which is the default.
        split_by: `speaker` keeps all the conversations of a person in one split.
        shared_speakers: Those who may be in every split all the same, such as an interviewer.
        split_seed: The seed of the folds, of splits that are held out, and of `train_fraction`.
        train_fraction: The share of the training conversations to keep, for a learning curve.
    """

    folds: Annotated[int, Field(ge=2)] | None = None
    fold: Annotated[int, Field(ge=0)] | None = None
    split_by: Literal["conversation", "speaker"] = "conversation"
    shared_speakers: Sequence[str | int] = ()
    split_seed: int = 0
    train_fraction: Annotated[float, Field(gt=0, le=1)] = 1.0


SPLITTING_DEFAULTS = asdict(Splitting())


def splitting_of(options: object) -> Splitting:
    """Those settings among a reader's options. A key that the reader declares anew is its own."""
    declared = getattr(options, "__dataclass_fields__", {})
    inherited = [item.name for item in fields(Splitting) if declared.get(item.name) is item]
    return Splitting(**{name: getattr(options, name) for name in inherited})


@dataclass(frozen=True)
class CorpusOptions(Splitting):
    """The settings under `data` that every corpus takes, with those of `Splitting`.

    Attributes:
        text: `spoken` is lower case without punctuation. `written` keeps both.
        audio_root: The folder that holds the audio. By default it is looked for under `data.root`.
    """

    text: TextStyle = "spoken"
    audio_root: str | None = None

    # True for a reader that follows the settings of `Splitting` without the loader's help.
    splits_itself: ClassVar[bool] = False
