"""Finds a conversation's audio among the files of a corpus, by its publisher's layout."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from prosact.audio.sources import AUDIO_SUFFIXES
from prosact.base.notices import counted_notices, notice_about
from prosact.conversation import AudioSource, Conversation
from prosact.corpora.files import walk
from prosact.corpora.source import CorpusOptions, Splits
from prosact.errors import ProsactError

# Audio files by `stem` and by `folder/stem`, in lower case. The suffix is left out, so that a
# corpus that was converted to another format is found too.
Recordings = Mapping[str, Path]


def attach_audio(
    splits: Splits,
    root: Path,
    options: CorpusOptions,
    find: Callable[[Conversation, Recordings], Iterable[AudioSource]],
) -> Splits:
    """Gives each conversation the audio that `find` picks for it.

    Raises:
        ProsactError: If `options.audio_root` is set and holds no audio.
    """
    folder = Path(options.audio_root).expanduser().absolute() if options.audio_root else root
    recordings = {}
    for path in walk(folder):
        if path.suffix.lower() in AUDIO_SUFFIXES:
            recordings[path.stem.lower()] = path
            recordings[f"{path.parent.name}/{path.stem}".lower()] = path
    if options.audio_root and not recordings:
        raise ProsactError(
            f"data.audio_root={folder} holds no audio files ({', '.join(AUDIO_SUFFIXES)})."
        )
    with counted_notices():
        return {
            split: [replace(item, audio=tuple(find(item, recordings))) for item in conversations]
            for split, conversations in splits.items()
        }


def microphones_or_mix(
    microphones: Mapping[str, str], mix_names: Sequence[str], recordings: Recordings
) -> list[AudioSource]:
    """The mix, which serves everyone, and then each speaker's own microphone, where they exist.

    Args:
        microphones: The name of each speaker's recording.
        mix_names: The names that the mix may have. The first that exists is taken.
        recordings: The audio files at hand.
    """
    mixes = [recordings[name.lower()] for name in mix_names if name.lower() in recordings]
    sources = [AudioSource(mixes[0])] if mixes else []
    for speaker, name in microphones.items():
        if name.lower() in recordings:
            sources.append(AudioSource(recordings[name.lower()], speaker))
    return sources


def channels_of(conversation: Conversation) -> Mapping[str, str]:
    """The publisher's channel for each speaker, as the reader noted it."""
    return (conversation.extra or {}).get("channels", {})


def icsi_audio(meeting: Conversation, recordings: Recordings) -> list[AudioSource]:
    """The headsets and the mix of an ICSI meeting, in either edition of the corpus."""
    channels = channels_of(meeting)
    headsets = {speaker: f"{meeting.id}/{channel}" for speaker, channel in channels.items()}
    # The first is the publisher's name, and the second is the one under which lhotse saves it.
    mix_names = [f"{meeting.id}.interaction", f"{meeting.id}/Mix-Headset"]
    sources = microphones_or_mix(headsets, mix_names, recordings)
    headset_prefix = f"{meeting.id}/chan".lower()
    if not channels and any(name.startswith(headset_prefix) for name in recordings):
        outcome = "the mix is used" if sources else "they are not used"
        notice_about(
            meeting.id,
            f"headset recordings, but no preambles.mrt says who wore which, so {outcome}. "
            "Put that file, from ICSI's original transcripts, under data.root.",
        )
    return sources
