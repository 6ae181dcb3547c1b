"""ELAN annotation documents."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from itertools import pairwise
from xml.etree.ElementTree import Element, SubElement, indent, tostring

import numpy as np

from prosact.conversation import Conversation, Seconds
from prosact.formats.intervals import Interval
from prosact.formats.segments import Segment
from prosact.formats.source import Fit, Source
from prosact.formats.tiers.reading import from_tiers
from prosact.formats.tiers.roles import Tier
from prosact.formats.tiers.writing import to_tiers
from prosact.formats.xml_tree import parse_xml, xml_safe

Span = tuple[Seconds, Seconds]

_DOCUMENT_ATTRIBUTES = {
    "xmlns:xsi": "http://www.w3.org/2001/XMLSchema-instance",
    "xsi:noNamespaceSchemaLocation": "http://www.mpi.nl/tools/elan/EAFv2.8.xsd",
    "AUTHOR": "",
    "DATE": "1970-01-01T00:00:00Z",
    "FORMAT": "2.8",
    "VERSION": "2.8",
}
_TIER_TYPE = "default-lt"


def fit(source: Source) -> Fit:
    """How well the file fits this reader."""
    is_elan = source.opening.startswith("<") and "<ANNOTATION_DOCUMENT" in source.opening
    return Fit.CERTAIN if is_elan else Fit.NONE


def read(source: Source) -> list[Conversation] | list[Segment]:
    """What `from_tiers` makes of the tiers. A dependent annotation has its parent's times."""
    root = parse_xml(source.text, source.path)
    try:
        spans = _aligned_spans(root, _slot_times(root, source))
        _add_dependent_spans(root, spans)
        tiers = [_tier(element, spans) for element in root.iter("TIER")]
    except KeyError as error:
        problem = f"refers to {error}, which it does not define. Save it again from ELAN."
        raise source.error(problem) from None
    return from_tiers(tiers, source)


def _tier(element: Element, spans: Mapping[str, Span]) -> Tier:
    intervals = []
    for annotation in element.findall("ANNOTATION/*"):
        text = annotation.findtext("ANNOTATION_VALUE", "").strip()
        if text:
            intervals.append(Interval(*spans[annotation.get("ANNOTATION_ID", "")], text))
    return Tier(
        element.get("TIER_ID", ""),
        intervals,
        speaker=element.get("PARTICIPANT") or None,
        parent=element.get("PARENT_REF"),
        type_name=element.get("LINGUISTIC_TYPE_REF", ""),
        has_own_times=element.find("ANNOTATION/REF_ANNOTATION") is None,
    )


def _slot_times(root: Element, source: Source) -> dict[str | None, Seconds]:
    """Slots that have no time are spaced evenly, as ELAN itself shows them."""
    slots = list(root.iter("TIME_SLOT"))
    values = [source.seconds(slot.get("TIME_VALUE", "")) for slot in slots]
    times = np.array(values, dtype=float) / 1000
    known = np.flatnonzero(np.isfinite(times))
    if len(known):
        times = np.interp(np.arange(len(slots)), known, times[known])
    names = [slot.get("TIME_SLOT_ID") for slot in slots]
    return dict(zip(names, np.nan_to_num(times).tolist(), strict=True))


def _aligned_spans(root: Element, times: Mapping[str | None, Seconds]) -> dict[str, Span]:
    spans = {}
    for annotation in root.iter("ALIGNABLE_ANNOTATION"):
        start = times[annotation.get("TIME_SLOT_REF1")]
        end = times[annotation.get("TIME_SLOT_REF2")]
        spans[annotation.get("ANNOTATION_ID", "")] = (start, end)
    return spans


def _add_dependent_spans(root: Element, spans: dict[str, Span]) -> None:
    """An annotation's children on one tier share its time evenly, as ELAN itself shows them."""
    children: dict[str, dict[Element, list[str]]] = defaultdict(lambda: defaultdict(list))
    for tier in root.iter("TIER"):
        for annotation in tier.iter("REF_ANNOTATION"):
            parent = annotation.get("ANNOTATION_REF", "")
            children[parent][tier].append(annotation.get("ANNOTATION_ID", ""))
    waiting = list(spans)
    while waiting:
        parent = waiting.pop()
        for siblings in children.pop(parent, {}).values():
            edges = np.linspace(*spans[parent], len(siblings) + 1).tolist()
            spans.update(zip(siblings, pairwise(edges), strict=True))
            waiting += siblings


def render(conversations: Sequence[Conversation]) -> str:
    """The text of an ELAN document of one conversation."""
    root = Element("ANNOTATION_DOCUMENT", _DOCUMENT_ATTRIBUTES)
    SubElement(root, "HEADER", MEDIA_FILE="", TIME_UNITS="milliseconds")
    time_order = SubElement(root, "TIME_ORDER")
    slot_times: list[Seconds] = []
    for tier in to_tiers(conversations, "ELAN"):
        _add_tier(root, tier, slot_times)
    for number, time in sorted(enumerate(slot_times, 1), key=lambda slot: slot[1]):
        milliseconds = str(round(time * 1000))
        SubElement(time_order, "TIME_SLOT", TIME_SLOT_ID=f"ts{number}", TIME_VALUE=milliseconds)
    SubElement(
        root,
        "LINGUISTIC_TYPE",
        GRAPHIC_REFERENCES="false",
        LINGUISTIC_TYPE_ID=_TIER_TYPE,
        TIME_ALIGNABLE="true",
    )
    indent(root)
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{xml_safe(tostring(root, "unicode"))}\n'


def _add_tier(root: Element, tier: Tier, slot_times: list[Seconds]) -> None:
    element = SubElement(root, "TIER", LINGUISTIC_TYPE_REF=_TIER_TYPE, TIER_ID=tier.name)
    if tier.speaker:
        element.set("PARTICIPANT", tier.speaker)
    for interval in tier.intervals:
        slot_times += [interval.start, interval.end]
        annotation = SubElement(
            SubElement(element, "ANNOTATION"),
            "ALIGNABLE_ANNOTATION",
            TIME_SLOT_REF1=f"ts{len(slot_times) - 1}",
            TIME_SLOT_REF2=f"ts{len(slot_times)}",
            ANNOTATION_ID=f"a{len(slot_times) // 2}",
        )
        SubElement(annotation, "ANNOTATION_VALUE").text = interval.text
