"""Decodes compressed sound, and containers such as m4a, mp4, mov and webm, through PyAV."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from functools import lru_cache
from itertools import chain, groupby
from pathlib import Path

import av
import numpy as np
from av.container import InputContainer

from prosact.audio.damage import Damage
from prosact.audio.packet_survey import BARE_FORMATS, Extent, survey_bare, survey_timed
from prosact.audio.sound import BLOCK_FRAMES, REMEDY, Sound
from prosact.base.cache import file_stamp
from prosact.conversation import Seconds
from prosact.errors import FileError

# Timestamps wobble by a few milliseconds. A longer jump is sound that is missing.
_SHORTEST_GAP = 0.1
_LARGEST_SHORTFALL = 0.4  # seconds; a header may count the padding that the encoder added


@contextmanager
def open_container(path: Path, damage: Damage) -> Iterator[Sound]:
    """Opens the main audio track of any file that FFmpeg knows, with all its channels.

    Args:
        path: The file.
        damage: Takes note of what is skipped or missing, as the blocks are read.

    Raises:
        FileError: The file has no audio track, or none of it can be decoded.
    """
    try:
        with _opened(path) as container:
            stream = _main_track(container, path)
            extent = _extent(container, stream, path)
            bad_packets: list[Seconds] = []
            frames = _decoded(container.demux(stream), extent.holes, bad_packets)
            # Only a decoded frame gives the true rate: HE-AAC's header names half of it.
            first = next(frames, None)
            if first is None:
                problem = "is damaged throughout" if bad_packets else "holds no samples"
                raise FileError(path, f"{problem}. {REMEDY}")
            clock = _Clock(first, _start_time(container), extent, damage)
            converted = _converted(chain([first], frames), first)
            blocks = _in_blocks(clock.with_gaps(converted, bad_packets))
            num_channels = first.layout.nb_channels
            num_tracks = len(container.streams.audio)
            yield Sound(first.sample_rate, extent.duration, num_channels, blocks, num_tracks)
    except av.FFmpegError as error:
        raise FileError(path, f"is damaged, or is not audio ({error.strerror}). {REMEDY}") from None


class _Clock:
    """Puts frames at their timestamps, so that times match a player's, and notes what is lost."""

    def __init__(
        self, first: av.AudioFrame, start: Seconds, extent: Extent, damage: Damage
    ) -> None:
        self._rate = first.sample_rate
        self._num_channels = first.layout.nb_channels
        self._start = start
        self._extent = extent
        self._damage = damage
        self._num_samples = 0

    @property
    def _now(self) -> Seconds:
        return self._num_samples / self._rate

    def with_gaps(
        self, frames: Iterator[av.AudioFrame], bad_packets: list[Seconds]
    ) -> Iterator[np.ndarray]:
        """The samples, with silence where some are missing.

        Args:
            frames: Packed floats.
            bad_packets: The decoder adds the length of each packet that it skips.
        """
        for frame in frames:
            gap = min((frame.time or 0) - self._start, self._extent.duration) - self._now
            if bad_packets or gap > _SHORTEST_GAP:
                # A track may simply start later than its film.
                if bad_packets or self._num_samples:
                    self._damage.skipped.append((self._now, max(gap, sum(bad_packets))))
                bad_packets.clear()
                yield from self._silence(gap)
            yield frame.to_ndarray().reshape(frame.samples, -1)
            self._num_samples += frame.samples
        if self._now < self._extent.promised - _LARGEST_SHORTFALL:
            self._damage.shortfall = self._now, self._extent.promised
        elif bad_packets:
            self._damage.skipped.append((self._now, sum(bad_packets)))

    def _silence(self, length: Seconds) -> Iterator[np.ndarray]:
        missing = round(length * self._rate)
        for done in range(0, missing, BLOCK_FRAMES):
            size = min(BLOCK_FRAMES, missing - done)
            self._num_samples += size
            yield np.zeros((size, self._num_channels), dtype=np.float32)


@contextmanager
def _opened(path: Path) -> Iterator[InputContainer]:
    # With no protocol allowed, a playlist cannot make FFmpeg open other files or the network.
    options = {"protocol_whitelist": "none"}
    with (
        path.open("rb") as file,
        av.open(file, "r", container_options=options, metadata_errors="ignore") as container,
    ):
        yield container


def _main_track(container: InputContainer, path: Path) -> av.AudioStream:
    stream = container.streams.best("audio")
    if not isinstance(stream, av.AudioStream):
        raise FileError(path, "has no sound: it holds no audio track. Is it the right file?")
    return stream


def _start_time(container: InputContainer) -> Seconds:
    return (container.start_time or 0) / av.time_base


def _extent(container: InputContainer, stream: av.AudioStream, path: Path) -> Extent:
    declared = _declared_duration(container, stream)
    # FFmpeg may guess a bare stream's length from its first bit rate.
    if not declared or container.format.name in BARE_FORMATS:
        return _surveyed(path, file_stamp(path))
    return Extent(declared, promised=declared if _length_is_exact(container) else 0)


@lru_cache(maxsize=64)
def _surveyed(path: Path, stamp: object) -> Extent:
    """The stamp is part of the cache's key: a command opens a recording many times."""
    with _opened(path) as container:
        packets = container.demux(_main_track(container, path))
        if container.format.name in BARE_FORMATS:
            return survey_bare(packets, _start_time(container), path)
        return survey_timed(packets, _start_time(container))


def _declared_duration(container: InputContainer, stream: av.AudioStream) -> Seconds:
    """When the track ends according to the header, or 0 if the header does not say."""
    if stream.duration and stream.time_base:
        end = ((stream.start_time or 0) + stream.duration) * stream.time_base
        return float(end) - _start_time(container)
    return (container.duration or 0) / av.time_base


def _length_is_exact(container: InputContainer) -> bool:
    """Whether the declared length is the track's own, and not the video's."""
    kinds = container.format.name.split(",")
    if "matroska" in kinds:
        return len(container.streams) == 1
    return any(kind in kinds for kind in ("mp4", "flac", "ogg"))


def _decoded(
    packets: Iterator[av.Packet], holes: Mapping[int, Seconds], bad_packets: list[Seconds]
) -> Iterator[av.AudioFrame]:
    """The frames of the good packets. The length of each bad one is added to `bad_packets`."""
    delay = 0.0
    for packet in packets:
        time_base = packet.time_base or 1
        if holes and packet.pts is not None:
            if packet.pts in holes:
                delay += holes[packet.pts]
                bad_packets.append(0)
            packet.pts += round(delay / time_base)
        try:
            frames = packet.decode()
        except av.FFmpegError:
            bad_packets.append(float((packet.duration or 0) * time_base))
        else:
            yield from frames


def _converted(frames: Iterator[av.AudioFrame], first: av.AudioFrame) -> Iterator[av.AudioFrame]:
    """The frames as floats, at the rate and with the channels of the first."""

    def form_of(frame: av.AudioFrame) -> tuple[int, str, str]:
        return frame.sample_rate, frame.layout.name, frame.format.name

    # A broadcast or a call may change form midway, and a resampler takes one form only.
    for _, alike in groupby(frames, form_of):
        resampler = av.AudioResampler("flt", first.layout, first.sample_rate)
        for frame in chain(alike, [None]):
            yield from resampler.resample(frame)


def _in_blocks(pieces: Iterator[np.ndarray]) -> Iterator[np.ndarray]:
    held = []
    num_held = 0
    for piece in pieces:
        held.append(piece)
        num_held += len(piece)
        if num_held >= BLOCK_FRAMES:
            yield np.concatenate(held)
            held = []
            num_held = 0
    if held:
        yield np.concatenate(held)
