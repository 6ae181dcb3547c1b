"""What a table's columns and a JSON object's keys mean, by their usual names or the user's."""

import re
from collections.abc import Iterable, Mapping, Sequence
from functools import lru_cache
from typing import NamedTuple

from prosact.errors import ProsactError
from prosact.formats.source import Columns

TIME_ROLES = ("start", "end", "duration")

# The usual names for each role, the best first, without case, spaces, punctuation or units.
_USUAL_NAMES = {
    "text": """text utterance transcript transcription sentence content words utterancetext speech
        message line transcripttext segmenttext spokentext dialoguetext caption subtitle utt said
        quote body annotation value texte texto""",
    "word": "word token",
    "speaker": """speaker speakerdisplayname speakerid speakername speakerlabel spk spkr caller
        participant talker who speakertag spkid speakers participantid participantname
        participantrole character actor interlocutor name role person voice author sender sprecher
        locuteur hablante""",
    "start": """start starttime begin begintime onset tmin xmin from time timestamp startoffset
        beginoffset starttimestamp starttimecode timestart timebegin tstart onsettime in timein
        intime timecodein tcin inpoint timecode timespan startat sttime beginn anfang début
        inicio ts""",
    "end": """end endtime stop stoptime offset finish tmax xmax to endoffset endtimestamp
        endtimecode timeend tend offsettime finishtime out timeout outtime timecodeout tcout
        outpoint endat entime endts ende fin""",
    "duration": "duration dur",
    "label": "label act dialogact dialogueact da acttag datag tag class category",
    "confidence": "confidence conf probability",
    "conversation": """conversation conversationid conversationno convid dialogid dialogueid dialog
        dialogue meeting meetingid recording recordingid call callid sessionid session interviewid
        episodeid transcriptid chatid file fileid filename audiofilepath""",
    "channel": "channel channelid channellabel channeltag channelindex",
    "tier": "tier tiername tierid",
    "unit": "unit unitid",
    "topic": "topic topicid",
}
_ROLE_AND_RANK = {
    name: (role, rank)
    for role, names in _USUAL_NAMES.items()
    for rank, name in enumerate(names.split())
}
_WITH_UNIT = re.compile(
    r"(.+?)(?:in)?(?:(milliseconds?|millis|msecs?|ms)|seconds?|secs?|s|hhmmss(?:ms)?|mmss|ssmsec)"
)
_DIALOGUE_IDS = ("dialogid", "dialogueid")
_SKIPPED = ("", "-", "_")


class Field(NamedTuple):
    """Where a role's values are: the place among the columns or keys, and their unit of time."""

    place: int
    is_ms: bool = False


@lru_cache(maxsize=4096)
def folded(name: str) -> str:
    """A name without case, spaces or punctuation, so that `startTime` equals `Start time`."""
    return re.sub(r"[\W_]", "", name.lower())


@lru_cache(maxsize=1024)
def usual_fields(names: tuple[str, ...]) -> Mapping[str, Field]:
    """The field of each role that one of the names is usual for."""
    candidates = []
    for place, name in enumerate(names):
        key = folded(name)
        with_unit = _WITH_UNIT.fullmatch(key[:40])
        if key in _ROLE_AND_RANK:
            role, rank = _ROLE_AND_RANK[key]
            candidates.append((rank, False, place, role))
        elif with_unit and with_unit[1] in _ROLE_AND_RANK:
            role, rank = _ROLE_AND_RANK[with_unit[1]]
            if role in TIME_ROLES:
                candidates.append((rank, bool(with_unit[2]), place, role))
    fields: dict[str, Field] = {}
    for _, is_ms, place, role in sorted(candidates):
        fields.setdefault(role, Field(place, is_ms))
    _settle_ambiguous_names(fields, names)
    return fields


def _settle_ambiguous_names(fields: dict[str, Field], names: Sequence[str]) -> None:
    def is_named(role: str, *choices: str) -> bool:
        return role in fields and folded(names[fields[role].place]).startswith(choices)

    # An offset is an end beside an onset, and otherwise the distance from the recording's start.
    if "start" not in fields and is_named("end", "offset"):
        fields["start"] = fields.pop("end")
    has_speaker = "speaker" in fields and not is_named("speaker", "name", "author")
    has_times = "start" in fields and fields.keys() & {"end", "duration"}
    is_talk = has_speaker or has_times
    if is_named("text", "value", "body", "annotation") and not is_talk:
        del fields["text"]  # any list of settings has values
    # In a script, the column named Dialogue holds the lines and not the number of a dialogue.
    is_script = is_named("conversation", "dialog") and not is_named("conversation", *_DIALOGUE_IDS)
    if is_talk and is_script and not fields.keys() & {"text", "word"}:
        fields["text"] = fields.pop("conversation")


def parse_columns(columns: str | Columns) -> Columns:
    """Checks the user's choice of columns, and splits it if it is one text.

    Args:
        columns: The role of each column in order, as in `speaker,-,text`, or the column of
            some roles, as in `text=Utterance,start_ms=3`.

    Raises:
        ProsactError: If a role is not known or comes twice, or the two forms are mixed.
    """
    parts = columns.split(",") if isinstance(columns, str) else columns
    if isinstance(parts, Mapping):
        parts = [f"{role}={name}" for role, name in parts.items()]
    pairs = [str(part).partition("=") for part in parts]
    roles = [role.strip().lower() for role, _, _ in pairs]
    chosen = [_without_unit(role) for role in roles if role not in _SKIPPED]
    for role in chosen:
        if role not in _USUAL_NAMES:
            known = ", ".join([*_USUAL_NAMES, "start_ms", "end_ms", "duration_ms"])
            raise ProsactError(f"--columns has {role!r}, which is no role. Choose from: {known}.")
        if chosen.count(role) > 1:
            raise ProsactError(f"--columns has the role {role} twice. Keep one.")
    if all(sign for _, sign, _ in pairs):
        return {role: name.strip() for role, (_, _, name) in zip(roles, pairs, strict=True)}
    if any(sign for _, sign, _ in pairs) or not {"text", "word"} & set(chosen):
        raise ProsactError(
            "--columns takes every column's role in order, with a text or a word among them, as "
            "in speaker,-,text. Or it takes the columns of some roles, as in text=Said,speaker=Who."
        )
    return roles


def chosen_fields(columns: Columns, names: Sequence[str]) -> dict[str, Field]:
    """The fields that the result of `parse_columns` gives, among columns or keys with these names.

    A role whose column is not among them is missing from the result.
    """
    if isinstance(columns, Mapping):
        places = {role: _place_of(name, names) for role, name in columns.items()}
    else:
        places = {role: place for place, role in enumerate(columns)}
    return {
        _without_unit(role): Field(place, role != _without_unit(role))
        for role, place in places.items()
        if place is not None and role not in _SKIPPED
    }


def with_chosen_fields(columns: Columns | None, names: tuple[str, ...]) -> Mapping[str, Field]:
    """The user's fields, and the usual ones for the roles and the names that are left."""
    if not isinstance(columns, Mapping):
        return usual_fields(names)
    chosen = chosen_fields(columns, names)
    taken = {field.place for field in chosen.values()}
    usual = {
        role: field
        for role, field in usual_fields(names).items()
        if field.place not in taken and not (role == "word" and "text" in chosen)
    }
    return usual | chosen


def keys_by_role(record: Iterable[str], columns: Columns | None) -> dict[str, str]:
    """The key of an object that has each role."""
    keys = tuple(record)
    return {role: keys[field.place] for role, field in with_chosen_fields(columns, keys).items()}


def _without_unit(role: str) -> str:
    plain = role.removesuffix("_ms")
    return plain if plain in TIME_ROLES else role


def _place_of(name: str, names: Sequence[str]) -> int | None:
    keys = [folded(other) for other in names]
    if folded(name) in keys:
        return keys.index(folded(name))
    if re.fullmatch("[0-9]{1,5}", name) and 1 <= int(name) <= len(names):
        return int(name) - 1
    return None
