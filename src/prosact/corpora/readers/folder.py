"""The user's own files, in one folder or in the folders train/, dev/ and test/."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path

from prosact.conversation import Conversation
from prosact.conversation.checks import is_checked, with_checked_labels_only
from prosact.corpora.source import CorpusOptions, Source, Splits
from prosact.corpora.splitting import resplit
from prosact.corpora.user_files import read_folders
from prosact.errors import ProsactError
from prosact.formats import TRANSCRIPT_SUFFIXES, read

SOURCE = Source(
    "your own files", "your own terms", "transcripts, or the folders train/, dev/ and test/"
)


@dataclass(frozen=True)
class Options(CorpusOptions):
    """The settings of `data=folder`.

    Attributes:
        encoding: The encoding of the files. It is needed only for a legacy code page.
        channels: The speaker on each channel of the audio. If it is empty, the audio is a mix.
        format: Forces one reader, such as `text`, `table` or `ctm`. By default each file's format
            is recognised from its content.
        columns: What the columns of a table hold, where its header does not say. Give every
            column's role in order, as in `[speaker,text,label]`, or the names of some, as in
            `{text:Said,speaker:Who}`.
        tiers: The names of the tiers that hold speech in a TextGrid or an ELAN file.
        notation: The system of marks among the words, such as `jefferson`, or `none`. By default
            each file shows which.
        tokeniser: What cuts a script without spaces into words: `characters`, `spaces`, or the
            dotted path of a function, such as `jieba.lcut`.
        checked_only: Whether to train and score on those units alone that a person marked as
            checked in the report.
    """

    encoding: str | None = None
    channels: Sequence[str] = ()
    format: str | None = None
    columns: str | Sequence[str] | Mapping[str, str] | None = None
    tiers: str | Sequence[str] | None = None
    checked_only: bool = False
    notation: str | None = None
    tokeniser: str | None = None

    splits_itself = True


def load(root: Path, options: Options) -> Splits:
    """Reads the transcripts in any format, with the audio beside them.

    A dev or test split that has no folder of its own is drawn from the training conversations.
    """

    def read_file(path: Path) -> list[Conversation]:
        return read(
            path,
            encoding=options.encoding,
            format=options.format,
            columns=options.columns,
            tiers=options.tiers,
            notation=options.notation,
            tokeniser=options.tokeniser,
        )

    speakers = [str(speaker) for speaker in options.channels]
    splits = read_folders(
        root, TRANSCRIPT_SUFFIXES, read_file, options.audio_root, speakers, allow_missing=True
    )
    if options.checked_only:
        splits = {split: _checked_only(split, items) for split, items in splits.items()}
    return resplit(splits, options, fill=True)


def _checked_only(split: str, conversations: Sequence[Conversation]) -> list[Conversation]:
    units = (unit for conversation in conversations for unit in conversation.units)
    if conversations and not any(map(is_checked, units)):
        raise ProsactError(
            f"data.checked_only=true, but the {split} split has no checked unit. Check some lines "
            "in the report, and save them."
        )
    return [with_checked_labels_only(conversation) for conversation in conversations]
