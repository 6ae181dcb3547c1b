"""The words of an ICSI meeting in NXT, with Gabriel Murray's pitch and energy for each."""

from collections.abc import Iterator
from dataclasses import replace
from xml.etree.ElementTree import Element

from prosact.conversation.text import is_word
from prosact.corpora.nxt.documents import Annotations
from prosact.corpora.nxt.words import Attachment, Token, Transcript

_ATTACHMENTS = {"APOSS": Attachment.CLITIC, "HYPH": Attachment.HYPHEN, "LQUOTE": Attachment.OPENING}


def read_transcript(annotations: Annotations, style: str) -> Transcript:
    """A meeting's words in the given text style. A word's `extra` holds its pitch and energy."""
    participants = _participants(annotations)
    transcript = Transcript(style)
    for agent, root in annotations.layer(".words.xml"):
        transcript.add_speaker(participants.get(agent, agent), _tokens(annotations, root))
    for _, root in annotations.layer(".prosody.xml"):
        for element in root:
            measures = _measures(annotations, element)
            for index in transcript.indices(annotations.children(element)):
                transcript.words[index] = replace(transcript.words[index], extra=measures)
    return transcript


def _participants(annotations: Annotations) -> dict[str, str]:
    """The participant, such as `me011`, behind each agent letter in the file names."""
    participants = {}
    for suffix in (".dialogue-acts.xml", ".segs.xml"):
        for agent, root in annotations.layer(suffix):
            for element in root:
                if "participant" in element.attrib:
                    participants[agent] = element.attrib["participant"]
    return participants


def _measures(annotations: Annotations, element: Element) -> dict[str, float | None]:
    measures = {key: annotations.number(element, key) for key in ("f0_mean", "f0_std", "energy")}
    is_voiced = bool(measures["f0_mean"])
    return measures if is_voiced else {"energy": measures["energy"]}


def _tokens(annotations: Annotations, root: Element) -> Iterator[Token]:
    for element in root.iter("w"):
        text = (element.text or "").strip().replace("_", "")
        if text.startswith("@"):  # unintelligible
            continue
        kind = element.get("c", "W")
        default = Attachment.WORD if is_word(text) else Attachment.CLOSING
        if kind == "TRUNCW":
            text += "-"
        start = annotations.number(element, "starttime")
        end = annotations.number(element, "endtime")
        yield Token(element, text, start, end, _ATTACHMENTS.get(kind, default))
