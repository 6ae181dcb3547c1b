"""The length of a track whose header cannot be trusted, from a pass over its packets.

MP3 and ADTS files are a bare run of frames with no timestamps. FFmpeg times them by counting
frames, so all that follows a damaged stretch would come too early. The survey finds those holes.
"""

import mmap
import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import pairwise
from pathlib import Path

from av import Packet

from prosact.conversation import Seconds

BARE_FORMATS = ("mp3", "aac")

_SYNC_BYTE = b"\xff"  # opens every frame
_TAG = re.compile(rb"\0*(ID3|TAG|APETAGEX|LYRICS)")  # stands where two files were joined
_LONGEST_FRAME = 2881  # bytes
# An encoder may put the count of frames in a first, silent frame: Xing's way, or Fraunhofer's.
_FRAME_COUNT = re.compile(rb"(?s)(?:(?:Xing|Info)\0\0\0[\x01-\x0f]|VBRI.{10})(.{4})")


@dataclass(frozen=True)
class Extent:
    """How long a track is.

    Attributes:
        duration: When it ends.
        promised: Its exact length according to its header, or 0 if the header does not say.
        holes: The time that FFmpeg fails to count before a packet, by the packet's timestamp.
    """

    duration: Seconds
    promised: Seconds = 0
    holes: dict[int, Seconds] = field(default_factory=dict)


def survey_timed(packets: Iterable[Packet], start: Seconds) -> Extent:
    """Finds when the last packet ends. A browser's recorder writes no length in the header."""
    end = start
    for packet in packets:
        if packet.pts is not None:
            end = _in_seconds(packet, packet.pts + (packet.duration or 0))
    return Extent(end - start)


def survey_bare(packets: Iterable[Packet], start: Seconds, path: Path) -> Extent:
    """Finds the bytes that belong to no frame, and times them at the stream's mean bit rate."""
    with path.open("rb") as file, mmap.mmap(file.fileno(), 0, access=mmap.ACCESS_READ) as content:
        runs = _runs_of_frames(packets, content)
        # Junk may look like a frame by chance, but hardly like two in a row.
        runs = [run for run in runs if run.num_frames > 1] or runs
        if not runs:
            return Extent(0)
        num_bytes = sum(run.stop_byte - run.first_byte for run in runs)
        seconds_a_byte = sum(run.end - run.start for run in runs) / num_bytes
        holes = {}
        for before, after in pairwise(runs):
            if not _TAG.match(content[before.stop_byte : after.first_byte]):
                length = (after.first_byte - before.stop_byte) * seconds_a_byte
                holes[after.timestamp] = max(length - (after.start - before.end), 0)
        first = runs[0]
        opening = content[max(first.first_byte - _LONGEST_FRAME, 0) : first.first_byte]
    count = _FRAME_COUNT.search(opening)
    frame_length = (first.end - first.start) / first.num_frames
    promised = int.from_bytes(count[1]) * frame_length if count else 0
    return Extent(runs[-1].end - start + sum(holes.values()), promised, holes)


@dataclass
class _Run:
    """Frames with no stray bytes between them. The times are FFmpeg's."""

    timestamp: int
    start: Seconds
    first_byte: int
    end: Seconds = 0
    stop_byte: int = 0
    num_frames: int = 0


def _runs_of_frames(packets: Iterable[Packet], content: mmap.mmap) -> list[_Run]:
    runs: list[_Run] = []
    for packet in packets:
        frame = bytes(packet)
        if packet.pts is None or not frame.startswith(_SYNC_BYTE):
            continue
        cursor = runs[-1].stop_byte if runs else 0
        # A packet's own `pos` leaves out the bytes that the ADTS demuxer has passed over.
        offset = max(content.find(frame, cursor), cursor)
        if not runs or offset > cursor:
            runs.append(_Run(packet.pts, _in_seconds(packet, packet.pts), offset))
        runs[-1].end = _in_seconds(packet, packet.pts + (packet.duration or 0))
        runs[-1].stop_byte = offset + len(frame)
        runs[-1].num_frames += 1
    return runs


def _in_seconds(packet: Packet, ticks: int) -> Seconds:
    time_base = packet.time_base
    return ticks * time_base.numerator / time_base.denominator if time_base else 0
