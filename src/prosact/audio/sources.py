"""Which files are recordings, and which file and channel each speaker is heard on."""

import os
import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path

from prosact.base.notices import notice_about
from prosact.conversation import AudioSource, Conversation
from prosact.errors import ProsactError

_PLAIN_SUFFIXES = (".wav", ".flac", ".mp3", ".ogg", ".sph")
AUDIO_SUFFIXES = (
    *_PLAIN_SUFFIXES,
    *(".m4a", ".m4b", ".aac", ".opus", ".oga", ".weba", ".mka", ".wma", ".amr", ".ac3", ".mp2"),
    *(".aif", ".aiff", ".aifc", ".au", ".caf", ".w64", ".wv", ".spx"),
    *(".mp4", ".m4v", ".mov", ".webm", ".mkv", ".avi", ".wmv", ".flv", ".ogv", ".3gp", ".3g2"),
    *(".mpg", ".mpeg", ".mts", ".m2ts"),
)
# How WAV, AVI, FLAC, Ogg, SPHERE, MP3, Matroska, MP4, AIFF and MPEG-TS files begin.
_SIGNATURE = re.compile(
    rb"(?s)RIFF....(WAVE|AVI )|fLaC|OggS\0|NIST_1A|ID3[\2-\4]|\x1a\x45\xdf\xa3|\0...ftyp"
    rb"|FORM....AIF|G[\x40\x60][\0\x11].{185}G"
)


def is_recording(path: Path) -> bool:
    """Whether a file is audio or video, going by its suffix or else by its first bytes."""
    if path.suffix.lower() in AUDIO_SUFFIXES:
        return True
    # A pipe can be read only once, and an unreadable file is the transcript reader's to report.
    if not (path.is_file() and os.access(path, os.R_OK)):
        return False
    with path.open("rb") as file:
        return _SIGNATURE.match(file.read(256)) is not None


def source_for(conversation: Conversation, speaker: str | None) -> AudioSource | None:
    """Returns the speaker's own source, or else the one for everyone."""
    by_speaker = {source.speaker: source for source in conversation.audio}
    return by_speaker.get(speaker) or by_speaker.get(None)


def with_audio_beside(
    conversations: Sequence[Conversation],
    transcript: Path,
    files: Iterable[Path],
    channels: Sequence[str] = (),
) -> list[Conversation]:
    """Gives each conversation that has no audio the recordings that are named after it.

    `NAME.wav` holds everyone, and `NAME.SPEAKER.wav` holds one speaker. NAME is the
    conversation's id, or the transcript's stem if it holds one conversation only. A recording
    that a conversation names, but that has moved, is looked for under its old name.

    Args:
        conversations: What the transcript holds.
        transcript: The file that they were read from.
        files: The files to search.
        channels: The speaker on each channel of `NAME.wav`. By default the channels are mixed.
    """

    def preference(path: Path) -> tuple[bool, bool]:
        # A sound file wins over a video, and then one in the transcript's own folder.
        return path.suffix.lower() in _PLAIN_SUFFIXES, path.parent == transcript.parent

    recordings = [path for path in files if path.suffix.lower() in AUDIO_SUFFIXES]
    by_stem = {path.stem: path for path in sorted(recordings, key=preference)}
    results = []
    for conversation in conversations:
        sources = [_found_again(source, by_stem) for source in conversation.audio]
        if not sources:
            sources = _sources_named(conversation.id, conversation, by_stem, channels)
        if not sources and len(conversations) == 1:
            sources = _sources_named(transcript.stem, conversation, by_stem, channels)
        results.append(replace(conversation, audio=tuple(sources)))
    return results


def with_audio_given(
    conversation: Conversation, files: Sequence[str], channels: Sequence[str] = ()
) -> Conversation:
    """Gives a conversation the recordings that the user named.

    Args:
        conversation: Its own audio is replaced.
        files: Each is `FILE`, which holds everyone, or `SPEAKER=FILE`.
        channels: The speaker on each channel of a `FILE`. By default the channels are mixed.

    Raises:
        ProsactError: A speaker has two recordings, or is not in the conversation.
    """
    sources = []
    for given in files:
        speaker, _, path = given.partition("=")
        if path and not os.path.lexists(given):
            sources.append(AudioSource(Path(path).absolute(), speaker))
        else:
            sources += _sources_in(Path(given).absolute(), channels)
    _check_speakers([source.speaker for source in sources], conversation)
    return replace(conversation, audio=tuple(sources))


def _check_speakers(named: Sequence[str | None], conversation: Conversation) -> None:
    if len(set(named)) < len(named):
        raise ProsactError(
            "Two audio files were given for the same speaker. "
            "Name each one's speaker: SPEAKER=FILE."
        )
    speakers = {word.speaker for word in conversation.words}
    for name in named:
        if speakers and name is not None and name not in speakers:
            known = ", ".join(sorted(filter(None, speakers))) or "none"
            raise ProsactError(
                f"Audio was given for {name!r}, who is no speaker in {conversation.id} ({known})."
            )


def _found_again(source: AudioSource, by_stem: Mapping[str, Path]) -> AudioSource:
    found = by_stem.get(source.path.stem)
    if found is None or source.path.exists():
        return source
    notice_about(source.path.name, f"moved, so {found} is used.")
    return replace(source, path=found.absolute())


def _sources_named(
    name: str, conversation: Conversation, by_stem: Mapping[str, Path], channels: Sequence[str]
) -> list[AudioSource]:
    sources = _sources_in(by_stem[name], channels) if name in by_stem else []
    for speaker in sorted({word.speaker for word in conversation.words if word.speaker}):
        if f"{name}.{speaker}" in by_stem:
            sources.append(AudioSource(by_stem[f"{name}.{speaker}"], speaker))
    return sources


def _sources_in(path: Path, channels: Sequence[str]) -> list[AudioSource]:
    if not channels:
        return [AudioSource(path)]
    return [AudioSource(path, speaker, channel) for channel, speaker in enumerate(channels)]
