"""Reads `train/`, `dev/` and `test/` folders of transcripts, with the audio beside them."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from prosact.audio.sources import AUDIO_SUFFIXES, with_audio_beside
from prosact.base.progress import with_progress
from prosact.conversation import Conversation
from prosact.corpora.files import CorpusNotFound, walk
from prosact.corpora.source import SPLITS, Splits
from prosact.errors import FileError
from prosact.formats import summarised_reading
from prosact.formats.conversation_ids import with_distinct_ids

log = logging.getLogger(__name__)

FileReader = Callable[[Path], list[Conversation]]

_MARKUP_SUFFIXES = (".html", ".htm", ".xml")
_LONGEST_CHANCE_REPEAT = 20  # words; two conversations this short may be equal by chance


def has_split_folders(root: Path) -> bool:
    """Whether `root` holds any of the folders train/, dev/ and test/."""
    return any((root / split).is_dir() for split in SPLITS)


def read_folders(
    root: Path,
    suffixes: Sequence[str],
    read: FileReader,
    audio_root: str | None,
    channels: Sequence[str] = (),
    allow_missing: bool = False,
) -> Splits:
    """Reads each split from the folder of its name. See `read_transcripts` for the arguments.

    With `allow_missing`, dev and test are empty if they have no folder, and a root that has none of
    the three folders is taken for train.

    Raises:
        CorpusNotFound: If `root` holds nothing to read.
        FileError: If a split's folder has no transcripts.
    """
    if has_split_folders(root):
        needed = ("train",) if allow_missing else SPLITS
        present = [split for split in SPLITS if split in needed or (root / split).is_dir()]
        folders = {split: root / split for split in present}
        if len(present) < len(SPLITS):
            _warn_of_files_outside(root, suffixes)
    elif allow_missing and _transcripts_among(walk(root), suffixes):
        folders = {"train": root}
    else:
        raise CorpusNotFound

    splits: Splits = {split: [] for split in SPLITS}
    with summarised_reading():
        for split, folder in folders.items():
            splits[split] = read_transcripts(folder, suffixes, read, audio_root, channels)
    for split, folder in folders.items():
        if not splits[split]:
            problem = f"the {split} split is empty. Put transcripts here ({', '.join(suffixes)})."
            raise FileError(folder, problem)
    warn_of_repeats(splits)
    return splits


def _transcripts_among(files: Sequence[Path], suffixes: Sequence[str]) -> list[Path]:
    """Beside other transcripts, HTML and XML files are taken for reports and metadata."""
    return _ending_in(files, suffixes) or _ending_in(files, _MARKUP_SUFFIXES)


def _ending_in(files: Sequence[Path], suffixes: Sequence[str]) -> list[Path]:
    endings = tuple(suffixes)
    return [path for path in files if path.name.lower().removesuffix(".gz").endswith(endings)]


def _warn_of_files_outside(root: Path, suffixes: Sequence[str]) -> None:
    """A folder that is called val/ would otherwise be lost without a word."""
    outside = [path for path in walk(root) if path.relative_to(root).parts[0] not in SPLITS]
    transcripts = _ending_in(outside, suffixes)
    if transcripts:
        log.warning(
            "Left out %d files that are not in train/, dev/ or test/, such as %s",
            len(transcripts),
            min(transcripts),
        )


def read_transcripts(
    folder: Path,
    suffixes: Sequence[str],
    read: FileReader,
    audio_root: str | None,
    channels: Sequence[str] = (),
) -> list[Conversation]:
    """Reads every transcript under a folder, and finds its audio by its name.

    Args:
        folder: Where to look. A warning counts the files that are neither transcripts nor audio.
        suffixes: How the name of a transcript ends, in lower case. `.gz` may follow.
        read: Reads one transcript.
        audio_root: Another folder in which to look for audio.
        channels: The speaker on each channel of the audio. If empty, the audio is a mix.
    """
    files = walk(folder)
    transcripts = _transcripts_among(files, suffixes)
    audio_files = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    other_files = set(files).difference(transcripts, audio_files)
    if other_files:
        log.warning(
            "Left out %d files that are not transcripts or audio, such as %s",
            len(other_files),
            min(other_files),
        )
    if audio_root:
        audio_files += walk(Path(audio_root).expanduser().absolute())

    found = []
    for path in with_progress(transcripts, f"Reading {folder.name}"):
        conversations = with_audio_beside(read(path), path, audio_files, channels)
        found += [(path, conversation) for conversation in conversations]
    return with_distinct_ids(found)


def warn_of_repeats(splits: Splits) -> None:
    """Warns of each conversation whose words are also in an earlier split."""
    first_split_of: dict[int, str] = {}
    for split, conversations in splits.items():
        for conversation in conversations:
            if len(conversation.words) <= _LONGEST_CHANCE_REPEAT:
                continue
            first_split = first_split_of.setdefault(hash(conversation.words), split)
            if first_split != split:
                log.warning(
                    "%s is in both %s and %s, so scores on it will be too good.",
                    conversation.id,
                    first_split,
                    split,
                )
