"""What each tier holds, and whose it is, as far as its name and its content show."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import Enum
from statistics import median

from prosact.formats.intervals import Interval
from prosact.formats.source import Source
from prosact.formats.tiers.repeats import same_speech


class Role(Enum):
    """What a tier holds."""

    WORDS = "word"
    PHONES = "phone"
    ACTS = "act"
    FUNCTIONS = "function"  # of the units on the same speaker's tier of acts
    TOPICS = "topic"
    UTTERANCES = "utterance"
    SPEAKERS = "speaker"  # each interval is labelled with who speaks in it
    OTHER = "other"  # notes, gestures, translations and the like
    UNKNOWN = "unknown"  # most often it is named after a speaker


@dataclass(frozen=True)
class Tier:
    """A tier of Praat or ELAN.

    Attributes:
        name: Its name.
        intervals: Those that have a text.
        speaker: Whose it is.
        parent: The name of the tier that it depends on.
        type_name: ELAN's linguistic type.
        has_own_times: Whether its times are measured, and not shares of its parent's.
        role: What it holds.
    """

    name: str
    intervals: list[Interval]
    speaker: str | None = None
    parent: str | None = None
    type_name: str = ""
    has_own_times: bool = True
    role: Role = Role.UNKNOWN


# "words", "A - words" (as the Montreal Forced Aligner writes), "A-words" or "words@A".
_STANDARD_NAME = re.compile(
    r"(?i)(?:(.+?)(?: - |[-_ ]))??(?:dialog(?:ue)?[-_ ]?)?"
    r"(word|phone|act|function|topic)s?(?: ?@ ?(.+))?"
)
# The first role with a keyword among the parts of a name is the tier's. The short codes of
# Toolbox and FLEx count only in lower case, since in capitals they may be a speaker's initials.
_KEYWORDS = {
    Role.OTHER: r"""(?i:notes?|comments?|commentary|remarks?|memos?|gest\w*|gaze|nods?|hands?
        |transl\w*|trad\w*|\w*bersetzung|kommentar\w*|gloss\w*|morph\w*|lemma\w*|syll\w*|tones?
        |tobi|breaks?|accents?|intonation|prosody|pitch|stress|noises?|events?|sounds?|silences?
        |pauses?|laugh\w*|nonverbal|actions?|activity|context|emotions?|misc|errors?|ipa|phonetic\w*
        |ref|id|segnum|title|pos|tags?|codes?|coding|labels?|vowels?)
        |ft[a-z]?|fte?n|gls|g[elnr]|mb|ps|nt|lit|nv|msa|cf|hn|vcm|lex|mwu|xds|KAN|KAS|MAS|PHO""",
    Role.WORDS: r"(?i:words?|tokens?|mots|w(?:ö|oe)rter|wort|palabras)|wd|wrd|ORT",
    Role.PHONES: r"(?i:phones?|phon|phonemes?)|phn|MAU",
    Role.UTTERANCES: r"""(?i:text|txt|transcri\w+|transkript\w*|utterances?|utt|ortho\w*|speech
        |sentences?|phrases?|ipus?|turns?)|tx|trs|v|TRN""",
    Role.SPEAKERS: r"(?i:speakers|who)",
}
_KEYWORD_PATTERNS = {role: re.compile(words, re.VERBOSE) for role, words in _KEYWORDS.items()}
_MAY_HOLD_SPEECH = (Role.WORDS, Role.UTTERANCES, Role.UNKNOWN)
_MAUS_SPEAKER_TIERS = ("SPK", "SPK-MAU")
_NAME_SEPARATOR = re.compile(r"[\s_@()\[\].:/-]+")
_CODE = re.compile(r"[\W\d]*|\S*\d\S*")  # a score or a serial number
_BACKCHANNEL = re.compile(r"(?i)(?:[hm]{2,}|u[hm]|aha|ye[aps]h?|ok(?:ay)?|right|ja|oui|s[ií])\b")
_ENOUGH_INTERVALS = 8
_LONGEST_PHONE = 0.13  # seconds, in the median
_MOST = 0.8


def with_roles(tiers: Sequence[Tier], source: Source) -> list[Tier]:
    """The tiers with their speakers, and with any role but `UNKNOWN`.

    Raises:
        FileError: If the user chose a tier that the file does not have.
    """
    by_name = {tier.name: _named_role(tier) for tier in reversed(tiers)}
    named = [_with_parents_speaker(_named_role(tier), by_name) for tier in tiers]
    if source.tiers is None:
        settled = _as_inferred(_without_repeats(named, tiers))
    else:
        settled = _as_chosen(named, source)
    return [
        replace(tier, speaker=tier.name)
        if tier.role is Role.UTTERANCES and not tier.speaker
        else tier
        for tier in settled
    ]


def _named_role(tier: Tier) -> Tier:
    name = tier.name.strip()[:200]
    standard = _STANDARD_NAME.fullmatch(name)
    if standard:
        speaker = standard[1] or standard[3] or tier.speaker
        return replace(tier, role=Role(standard[2].lower()), speaker=speaker)
    if name in _MAUS_SPEAKER_TIERS or (name.lower() == "speaker" and _holds_names(tier)):
        return replace(tier, role=Role.SPEAKERS)

    title, _, owner = name.partition("@")
    parts = [part for part in _NAME_SEPARATOR.split(title) if part]
    role = _role_of(parts)
    if role is Role.UNKNOWN:
        if _role_of(_NAME_SEPARATOR.split(tier.type_name)) is Role.OTHER:
            role = Role.OTHER
        return replace(tier, role=role, speaker=tier.speaker or owner or None)
    other_parts = [part for part in parts if _role_of([part]) is Role.UNKNOWN]
    speaker = tier.speaker or owner or " ".join(other_parts) or None
    return replace(tier, role=role, speaker=speaker)


def _role_of(name_parts: Sequence[str]) -> Role:
    for role, pattern in _KEYWORD_PATTERNS.items():
        if any(map(pattern.fullmatch, name_parts)):
            return role
    return Role.UNKNOWN


def _holds_names(tier: Tier) -> bool:
    labels = [interval.text or "" for interval in tier.intervals]
    return len(set(labels)) < len(labels) and all(len(label.split()) <= 3 for label in labels)


def _with_parents_speaker(tier: Tier, by_name: Mapping[str, Tier]) -> Tier:
    ancestor = tier
    for _ in by_name:  # a damaged file may have a circle of parents
        if ancestor.speaker or ancestor.parent is None or ancestor.parent not in by_name:
            break
        ancestor = by_name[ancestor.parent]
    if ancestor is not tier and ancestor.role in (Role.UNKNOWN, Role.UTTERANCES):
        return replace(tier, speaker=ancestor.speaker or ancestor.name)
    return replace(tier, speaker=ancestor.speaker)


def _as_chosen(tiers: Sequence[Tier], source: Source) -> list[Tier]:
    names = [tier.name.strip() for tier in tiers]
    source.require_chosen_tiers(names)
    settled = []
    for name, tier in zip(names, tiers, strict=True):
        role = tier.role
        if name in (source.tiers or ()):
            role = Role.WORDS if role is Role.WORDS else Role.UTTERANCES
        elif role in _MAY_HOLD_SPEECH:
            role = Role.OTHER
        settled.append(replace(tier, role=role))
    return settled


def _without_repeats(named: Sequence[Tier], originals: Sequence[Tier]) -> list[Tier]:
    """Of two tiers with the same speech, keeps the one with the finer times."""
    places = [place for place, tier in enumerate(named) if tier.role in _MAY_HOLD_SPEECH]
    tiers = list(named)
    for pair in same_speech([named[place].intervals for place in places]):
        both = [places[number] for number in pair]
        owners = {_stated_speaker(originals[place]) for place in both} - {None}
        if len(owners) > 1 or any(tiers[place].role is Role.OTHER for place in both):
            continue  # two people may speak in chorus
        kept, dropped = sorted(both, key=lambda place: _fineness(tiers[place]), reverse=True)
        finer, coarser = tiers[kept], tiers[dropped]
        if finer.role is coarser.role is Role.WORDS:
            speaker = next(iter(owners), None)
        else:
            speaker = finer.speaker or coarser.speaker
        if finer.role is Role.UNKNOWN:
            speaker = speaker or (coarser.name if coarser.role is Role.UNKNOWN else None)
        role = Role.WORDS if finer.role is Role.WORDS else Role.UTTERANCES
        tiers[kept] = replace(finer, speaker=speaker, role=role, parent=None)
        tiers[dropped] = replace(coarser, role=Role.OTHER)
    return tiers


def _stated_speaker(tier: Tier) -> str | None:
    standard = _STANDARD_NAME.fullmatch(tier.name.strip()[:200])
    return tier.speaker or (standard[1] or standard[3] if standard else None)


def _fineness(tier: Tier) -> tuple[bool, bool, int]:
    return tier.role is Role.WORDS, tier.has_own_times, len(tier.intervals)


def _as_inferred(tiers: Sequence[Tier]) -> list[Tier]:
    """Takes one tier for each speaker: of words, or else of utterances, or else the first."""
    speech: list[Tier] = []
    settled = list(tiers)
    for role in _MAY_HOLD_SPEECH:
        for place, tier in enumerate(tiers):
            if tier.role is not role:
                continue
            if role is not Role.WORDS:
                is_speech = _may_be_speech(tier, tiers) and _is_more_speech(tier, speech)
                settled[place] = replace(tier, role=Role.UTTERANCES if is_speech else Role.OTHER)
            if tier.intervals and settled[place].role is not Role.OTHER:
                speech.append(tier)
    return settled


def _may_be_speech(tier: Tier, tiers: Sequence[Tier]) -> bool:
    """A dependent tier annotates its parent, unless the parent only numbers the utterances."""
    if not tier.intervals or _holds_codes(tier) or _holds_phones(tier):
        return False
    if tier.role is Role.UTTERANCES:
        return True
    parents = [other for other in tiers if other.name == tier.parent]
    return all(map(_holds_codes, parents)) and not _holds_categories(tier)


def _is_more_speech(tier: Tier, speech: Sequence[Tier]) -> bool:
    """Whether a tier holds speech that the tiers taken so far do not."""
    for taken in speech:
        is_same_speaker = (tier.speaker or tier.name) == (taken.speaker or taken.name)
        is_related = tier.parent == taken.name or taken.parent == tier.name
        if (is_same_speaker and (tier.speaker or taken.speaker)) or is_related:
            return False
        if taken.role is Role.WORDS and not (taken.speaker and tier.speaker):
            return False
    return not _annotates(tier, speech)


def _holds_codes(tier: Tier) -> bool:
    codes = sum(bool(_CODE.fullmatch((interval.text or "")[:100])) for interval in tier.intervals)
    return codes >= _MOST * len(tier.intervals)


def _holds_categories(tier: Tier) -> bool:
    """A few short labels that come again and again, unless they are what a listener says."""
    labels = {interval.text or "" for interval in tier.intervals}
    are_few = len(labels) * 4 <= len(tier.intervals) and len(tier.intervals) >= _ENOUGH_INTERVALS
    are_short = all(len(label.split()) <= 2 for label in labels)
    return are_few and are_short and not any(map(_BACKCHANNEL.match, labels))


def _holds_phones(tier: Tier) -> bool:
    duration = median(interval.end - interval.start for interval in tier.intervals)
    letters = median(len(interval.text or "") for interval in tier.intervals)
    return len(tier.intervals) > 3 and duration < _LONGEST_PHONE and letters <= 3


def _annotates(tier: Tier, speech: Sequence[Tier]) -> bool:
    """No speaker starts and stops just when others do, as a translation of them does."""
    spans = {(interval.start, interval.end) for taken in speech for interval in taken.intervals}
    shared = sum((interval.start, interval.end) in spans for interval in tier.intervals)
    return shared > 1 and shared >= _MOST * len(tier.intervals)
