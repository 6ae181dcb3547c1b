"""Reads `train/`, `dev/` and `test/` folders of transcripts, with the audio beside them."""

import logging
from collections.abc import Callable, Sequence
from pathlib import Path

from prosact.audio.sources import AUDIO_SUFFIXES, with_audio_beside
from prosact.conversation import Conversation
from prosact.corpora.files import CorpusNotFound, walk
from prosact.corpora.source import SPLITS, Splits
from prosact.errors import FileError
from prosact.progress import with_progress

log = logging.getLogger(__name__)


def read_folders(
    root: Path,
    suffixes: Sequence[str],
    read: Callable[[Path], list[Conversation]],
    audio_root: str | None,
    channels: Sequence[str] = (),
) -> Splits:
    if not any((root / split).is_dir() for split in SPLITS):
        raise CorpusNotFound
    splits: Splits = {}
    seen: dict[tuple[str, int], str] = {}
    for split in SPLITS:
        files = walk(root / split)
        audio = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
        transcripts = [path for path in files if path.name.lower().removesuffix(".gz").endswith(tuple(suffixes))]
        if others := sorted(set(files) - {*audio, *transcripts}):
            log.warning(
                "Left out %d files of %s that are not transcripts or audio, such as %s", len(others), split, others[0]
            )
        audio += walk(Path(audio_root).expanduser().absolute()) if audio_root else []
        splits[split] = []
        for path in with_progress(transcripts, f"Reading {split}"):
            for conversation in with_audio_beside(read(path), path, audio, channels):
                if seen.setdefault((conversation.id, hash(conversation.words)), split) != split:
                    first = seen[conversation.id, hash(conversation.words)]
                    log.warning(
                        "%s is in both %s and %s, so scores on it will be too good.", conversation.id, first, split
                    )
                splits[split].append(conversation)
        if not splits[split]:
            raise FileError(root / split, f"the {split} split is empty. Put transcripts here ({', '.join(suffixes)}).")
    return splits
