"""The times of an XML transcript: points on a timeline, clock times and offsets."""

import math
import re
from xml.etree.ElementTree import Element

from prosact.conversation import Seconds
from prosact.formats.clock import TIMECODE, decimal_number, end_of
from prosact.formats.markup.layouts import XmlLayout
from prosact.formats.source import Source

Span = tuple[Seconds | None, Seconds | None]

_OFFSET = re.compile(r"(\d{1,18}(?:\.\d+)?)(h|m|min|s|ms|f|t)")
_USUAL_FRAME_RATE = 30  # as TTML has it


class Times:
    """Looks up the times that the elements of one document state or point at."""

    def __init__(self, root: Element, layout: XmlLayout, source: Source) -> None:
        """Takes the document, without namespaces, and reads its timeline."""
        self._layout = layout
        self._source = source
        frame_rate = _rate(root.get("frameRate", "")) or _USUAL_FRAME_RATE
        numerator, _, denominator = root.get("frameRateMultiplier", "").partition(" ")
        frame_rate *= (_rate(numerator) or 1) / (_rate(denominator) or 1)
        tick = 1 / (_rate(root.get("tickRate", "")) or 1)
        self._units = {"h": 3600, "m": 60, "min": 60, "s": 1, "ms": 0.001}
        self._units |= {"f": 1 / frame_rate, "t": tick}
        self._points: dict[str, Seconds | None] = {}
        for timeline in root.iterfind(f".//{layout.point}/..") if layout.point else ():
            for point in timeline.findall(layout.point):
                unit = point.get("unit") or timeline.get("unit", "s")
                self._points[point.get("id", "")] = self._time_of_point(point, unit)
        self._places = {name: place for place, name in enumerate(self._points)}

    def _time_of_point(self, point: Element, unit: str) -> Seconds | None:
        """A point may count from an earlier one. The first that has no time is the origin."""
        text = next(filter(None, map(point.get, self._layout.time_of_point)), None)
        if text is None:
            return 0.0 if not self._points and point.get("since") is None else None
        number = decimal_number(text)
        if number is not None and number < 0:  # an unknown time
            return None
        time = self._stated(text) if number is None else number * self._units.get(unit, 1)
        return end_of(self._points.get(point.get("since", "").removeprefix("#")) or 0.0, time)

    def place(self, reference: str) -> float:
        """The place on the timeline of the point that a text names, or NaN."""
        return self._places.get(reference.removeprefix("#"), math.nan)

    def seconds(self, text: str) -> Seconds | None:
        """The time of the point that a text names, or else the time that it states."""
        name = text.removeprefix("#")
        if name in self._points:
            return self._points[name]
        if name and (text.startswith("#") or self._points) and not re.match(r"PT|[\d.]", name):
            problem = f"refers to the point {name[:40]!r}, which its timeline lacks."
            raise self._source.error(f"{problem} Save it again from its editor.")
        return self._stated(name)

    def _stated(self, text: str) -> Seconds | None:
        offset = _OFFSET.fullmatch(text)
        if offset:
            return round(float(offset[1]) * self._units[offset[2]], 6)
        timecode = TIMECODE.match(text)
        if timecode:
            hours, minutes, seconds, frames = map(int, timecode.groups())
            return round(3600 * hours + 60 * minutes + seconds + frames * self._units["f"], 6)
        return self._source.seconds(text)

    def span(self, element: Element, around: Span) -> Span:
        """An element's own start and end, given those of the nearest element that has any."""
        start = self.seconds(element.get(self._layout.start, ""))
        end = self.seconds(element.get(self._layout.end, ""))
        origin, limit = around
        # Many tools count from the start of the recording all the same.
        is_within = start is not None and (origin or 0) <= start and start <= (limit or -1)
        if self._layout.times_are_nested and origin and not is_within:
            start, end = end_of(origin, start), end_of(origin, end)
        if end is None:
            end = end_of(start, self.seconds(element.get(self._layout.duration, "")))
        return start, end


def _rate(text: str) -> float:
    return max(decimal_number(text) or 0, 0)
