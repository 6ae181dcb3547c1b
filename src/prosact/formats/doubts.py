"""A check on every result, whichever reader made it, for the signs of a misreading."""

import re
import unicodedata
from collections import Counter, defaultdict
from collections.abc import Sequence
from itertools import groupby, pairwise

from prosact.conversation import Conversation, Word
from prosact.conversation.text import joined, spoken, written
from prosact.conversation.timeline import Timeline
from prosact.formats.source import Source

_WORDS_TO_CHECK = 5000
_LONGEST_STEP_BACK = 30.0  # seconds, which is more than overlapping captions or windows make
_MANY_SPEAKERS = 8
_MANY_TOKENS = 6
_USUAL_SHARE_OF_NUMBERS = 0.1  # an earnings call has about half as many
_USUAL_SHARE_OF_MARKUP = 0.03
_SAME_TIME = 1.0  # seconds
_NUMBER = re.compile(r"\d+")
_MARKUP = re.compile(r"[<>{}|=\\]|\d:\d\d[:.,]\d|^\W?\d+:\d\d\W?$|\d_\d|^\W*\d+\.\d{3,}\W*$|\ufffd")
_NAME_AND_COLON = re.compile(r"[A-Z][\w.'-]*:")
_CHOOSE_FIELDS = "Choose what is read with --columns, --tiers or --format"


def voice_doubts(conversation: Conversation, source: Source) -> None:
    """Adds a notice, with an example and the remedy, for each sign of a misreading."""
    words = conversation.words
    _doubt_order(words, source)
    _doubt_names(words, source)
    _doubt_number_of_speakers(words, source)
    _doubt_missing_speakers(words, source)
    _doubt_tokens(words[:_WORDS_TO_CHECK], source)
    _doubt_echoes(words, source)


def _doubt_order(words: Sequence[Word], source: Source) -> None:
    """A speaker's words keep the file's order, so times that start again cannot be followed."""
    last_start_of: dict[str | None, float] = {}
    for word in words:
        if word.start is None:
            continue
        if word.start < last_start_of.get(word.speaker, word.start) - _LONGEST_STEP_BACK:
            source.doubt(
                "may hold several recordings, since its times go back",
                "Split it, or give --columns conversation=NAME",
                word.text,
            )
            return
        last_start_of[word.speaker] = word.start


def _doubt_names(words: Sequence[Word], source: Source) -> None:
    spellings = defaultdict(list)
    for name in dict.fromkeys(word.speaker for word in words if word.speaker):
        spellings[unicodedata.normalize("NFKC", name).casefold().strip(" .")].append(name)
    for names in spellings.values():
        if len(names) > 1:
            source.notice("has speakers whose names nearly match, and who were kept apart", *names)


def _doubt_number_of_speakers(words: Sequence[Word], source: Source) -> None:
    """A counter or the fields of a form make speakers who never speak again."""
    turns = Counter(speaker for speaker, _ in groupby(word.speaker for word in words) if speaker)
    if len(turns) < _MANY_SPEAKERS or len(turns) * 2 <= turns.total():
        return
    # Tiers, and some corpora, list all of one speaker's words before the next one's.
    if len(turns) == turns.total() and _take_turns_in_time(words, len(turns)):
        return
    source.doubt(
        "has far too many speakers for its turns",
        f"If these are no names, take them out of the file. {_CHOOSE_FIELDS}",
        *turns,
    )


def _take_turns_in_time(words: Sequence[Word], num_speakers: int) -> bool:
    timeline = Timeline.of(words)
    in_order = timeline.speaker[timeline.order]
    return (in_order[1:] != in_order[:-1]).sum() > 4 * num_speakers


def _doubt_missing_speakers(words: Sequence[Word], source: Source) -> None:
    nameless = [word.text for word in words if word.speaker is None]
    if len(nameless) * 2 <= len(words):
        return
    remedy = "Put `Name:` before each turn, or give --columns speaker=NAME or --rttm FILE"
    if len(nameless) < len(words):
        source.doubt("gives most of its words no speaker", remedy, joined(nameless[:8]))
        return
    names = Counter(filter(_NAME_AND_COLON.fullmatch, nameless))
    recurring = [name for name, count in names.items() if count > 2]
    if len(recurring) > 1:
        source.doubt("has no speakers, but seems to have names among its words", remedy, *recurring)


def _doubt_tokens(words: Sequence[Word], source: Source) -> None:
    tokens = [written(word.text) for word in words]
    for odd, usual_share in (
        (list(filter(_MARKUP.search, tokens)), _USUAL_SHARE_OF_MARKUP),
        (list(filter(_NUMBER.fullmatch, tokens)), _USUAL_SHARE_OF_NUMBERS),
    ):
        if len(odd) >= _MANY_TOKENS and len(odd) > usual_share * len(tokens):
            source.doubt(
                "has many tokens that are not words",
                f"If nobody said them, name its marks with --notation. {_CHOOSE_FIELDS}",
                *odd,
            )


def _doubt_echoes(words: Sequence[Word], source: Source) -> None:
    """Two tiers or two channels may hold the same speech."""
    if len({word.speaker for word in words}) < 2:
        return
    timeline = Timeline.of(words)
    if not timeline.timed:
        return
    starts = timeline.spread()[0].tolist()
    sayings = defaultdict(list)  # the time and the speaker, for each run of three words
    phrases_of: Counter[int] = Counter()
    for speaker, stream in enumerate(timeline.streams):
        indices = stream[timeline.rank[stream] < _WORDS_TO_CHECK].tolist()
        texts = [spoken(words[index].text) for index in indices]
        for place, index in enumerate(indices[:-2]):
            sayings[" ".join(texts[place : place + 3])].append((starts[index], speaker))
            phrases_of[speaker] += 1

    echoes = defaultdict(list)
    for phrase, said in sayings.items():
        said.sort()
        for (time, speaker), (next_time, next_speaker) in pairwise(said):
            if speaker != next_speaker and next_time - time < _SAME_TIME and phrase.strip():
                echoes[min(speaker, next_speaker), max(speaker, next_speaker)].append(phrase)
    for pair, phrases in echoes.items():
        if len(phrases) > 1 and len(phrases) * 3 > min(phrases_of[speaker] for speaker in pair):
            names = " and ".join(str(timeline.speakers[speaker]) for speaker in pair)
            source.doubt(
                "has two speakers who say the same words at the same times",
                "Keep one of them, as with --tiers",
                f"{names}: {phrases[0]}",
            )
