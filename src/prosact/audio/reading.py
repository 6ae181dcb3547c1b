"""Reads one channel of a recording in blocks, so that hours of audio need little memory."""

import re
from collections.abc import Iterable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import soundfile

from prosact.audio.damage import Damage
from prosact.audio.mixing import Mixer
from prosact.audio.sound import BLOCK_FRAMES, REMEDY, Sound
from prosact.base.cache import content_digest, entry_path
from prosact.base.storage import atomic_path
from prosact.conversation import AudioSource, Seconds
from prosact.errors import FileError

_LOWEST_RATE = 2000
_STREAMED_SIZE = 0x7F000000  # a recorder that cannot know the size declares about 2 GB or more
_LARGEST_SHORTFALL = 4096  # bytes by which a WAV or AIFF file may be shorter than it declares
# How FLAC, Ogg, MP3 and MP3 inside WAV begin. libsndfile knows these too, but it gives up or
# loses time at damage, and its MP3 decoder prints on the terminal.
_COMPRESSED = re.compile(rb"(?s)fLaC|OggS|ID3|\xff[\xe0-\xff]|RIFF....WAVEfmt ....\x55\0")


@contextmanager
def open_sound(source: AudioSource) -> Iterator[Sound]:
    """Opens the source's channel, or the mix of all channels if it names none.

    libsndfile decodes WAV, AIFF and SPHERE. PyAV decodes compressed sound and video. Damage that
    can be passed over is logged as a warning, once.

    Raises:
        FileError: The file is missing, cannot be decoded, has no sound, or lacks the channel.
    """
    damage = Damage()
    with _decoder_for(source.path, damage) as sound:
        _check_channel_and_rate(sound, source)
        try:
            yield replace(sound, blocks=_one_channel(sound.blocks, source, damage))
        finally:
            damage.report(source.path)


def read_samples(
    source: AudioSource, start: Seconds = 0, end: Seconds = np.inf
) -> tuple[np.ndarray, int]:
    """Returns the float32 samples from `start` to `end`, and their rate."""
    with open_sound(source) as sound:
        first = round(start * sound.rate)
        last = round(min(end, sound.duration + 1) * sound.rate)
        [samples] = excerpts(sound.blocks, [(first, last)])
        return samples, sound.rate


def excerpts(
    blocks: Iterator[np.ndarray], ranges: Iterable[tuple[int, int]]
) -> Iterator[np.ndarray]:
    """Cuts stretches out of a sound in one pass.

    Args:
        blocks: The sound's samples.
        ranges: Each stretch's first sample and the one after its last, in order of the first.
            Stretches may overlap. One that runs past the end of the sound comes out shorter.
    """
    held = np.zeros(0, dtype=np.float32)
    num_read = 0
    for first, stop in ranges:
        pieces = [held[max(first - (num_read - len(held)), 0) :]]
        while num_read < stop:
            block = next(blocks, None)
            if block is None:
                break
            if num_read + len(block) > first:
                pieces.append(block[max(first - num_read, 0) :])
            num_read += len(block)
        held = np.concatenate(pieces) if len(pieces) > 1 else pieces[0]
        yield held[: max(stop - max(first, 0), 0)]


def overlapping_chunks(
    blocks: Iterator[np.ndarray], core: int, margin: int
) -> Iterator[tuple[np.ndarray, int, bool]]:
    """Cuts a sound into runs of `core` samples, with up to `margin` more on each side.

    Yields:
        The chunk, the size of its left margin, and whether it is the last chunk.
    """
    held = np.zeros(0, dtype=np.float32)
    left_margin = 0
    for block in blocks:
        held = np.concatenate([held, block]) if len(held) else block
        while len(held) > left_margin + core + margin:
            yield held[: left_margin + core + margin], left_margin, False
            held = held[left_margin + core - margin :]
            left_margin = margin
    yield held, left_margin, True


def _decoder_for(path: Path, damage: Damage) -> AbstractContextManager[Sound]:
    header = _header(path)
    if not header:
        raise FileError(path, f"is empty. {REMEDY}")
    # libsndfile takes any file of this name for an MP3, if it knows no better.
    if not (_COMPRESSED.match(header) or path.suffix.lower() == ".mp3"):
        is_shortened = header.startswith(b"NIST_1A") and b"shorten" in header
        with suppress(soundfile.LibsndfileError):
            file = soundfile.SoundFile(_unshortened(path) if is_shortened else path)
            return _open_with_libsndfile(file, path, damage)
    from prosact.audio.containers import open_container

    return open_container(path, damage)


@contextmanager
def _open_with_libsndfile(file: soundfile.SoundFile, path: Path, damage: Damage) -> Iterator[Sound]:
    try:
        with file:
            if not file.frames:
                raise FileError(path, f"holds no samples. {REMEDY}")
            duration = file.frames / file.samplerate
            promised = _promised_frames(file, path) / file.samplerate
            if promised > duration:
                damage.shortfall = duration, promised
            yield Sound(file.samplerate, duration, file.channels, _libsndfile_blocks(file))
    except soundfile.LibsndfileError as error:
        cause = error.error_string.removeprefix("Error : ").rstrip(".")
        raise FileError(path, f"is damaged ({cause}). {REMEDY}") from None


def _libsndfile_blocks(file: soundfile.SoundFile) -> Iterator[np.ndarray]:
    while True:
        block = file.read(BLOCK_FRAMES, dtype="float32", always_2d=True)
        if not len(block):
            return
        yield block


def _promised_frames(file: soundfile.SoundFile, path: Path) -> float:
    """libsndfile reads what is left of a cut file without complaint, so its log is consulted."""
    sizes = re.search(r"(?m)^\s*(?:data|SSND) : (\d+) \(should be (\d+)\)", file.extra_info)
    if sizes and int(sizes[2]) + _LARGEST_SHORTFALL < int(sizes[1]) < _STREAMED_SIZE:
        return file.frames * int(sizes[1]) / max(int(sizes[2]), 1)
    sphere_count = re.search(rb"(?s)\ANIST_1A.*?sample_count -i (\d+)", _header(path))
    return int(sphere_count[1]) if sphere_count else file.frames


def _check_channel_and_rate(sound: Sound, source: AudioSource) -> None:
    if source.channel is not None and source.channel >= sound.channels:
        whose = f" for speaker {source.speaker}" if source.speaker else ""
        raise FileError(
            source.path,
            f"has {sound.channels} channel(s), and channel {source.channel + 1} is wanted{whose}. "
            "Check the list of channels, or give a file for each speaker.",
        )
    if sound.rate < _LOWEST_RATE:
        problem = f"has a rate of {sound.rate} Hz, too low for speech. Check its header."
        raise FileError(source.path, problem)


def _one_channel(
    blocks: Iterator[np.ndarray], source: AudioSource, damage: Damage
) -> Iterator[np.ndarray]:
    mixer = Mixer()
    for block in blocks:
        wanted = block if source.channel is None else block[:, [source.channel]]
        if not np.isfinite(wanted).all():
            raise FileError(source.path, f"holds samples that are not numbers. {REMEDY}")
        samples = mixer.mix(wanted)
        damage.cancels = mixer.has_inverted
        yield samples


def _header(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            return file.read(1024)
    except OSError as error:
        raise FileError(path, f"cannot be read ({error.strerror}). Check the path.") from None


def _unshortened(path: Path) -> Path:
    """A WAV copy, in the cache, of shorten-compressed SPHERE, which libsndfile cannot decode."""
    copy = entry_path("sphere", content_digest(path), ".wav")
    if not copy.exists():
        import desphere

        try:
            with atomic_path(copy) as scratch, scratch.open("wb") as output:
                desphere.transcode(*desphere.read_sphere(path), output)
        except (desphere.DesphereError, ValueError, IndexError, EOFError) as error:
            raise FileError(path, f"is damaged ({error}). {REMEDY}") from None
    return copy
