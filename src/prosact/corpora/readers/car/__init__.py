"""A driver's turns, drawn from model-written patterns. `prosact chat` learns its default from them.

The word times are synthetic. All splits come from the same patterns, so the scores on dev and test
say little about real turns.
"""

import random
import re
from dataclasses import replace
from pathlib import Path
from typing import Any

import yaml

from prosact.conversation import Conversation, Unit, Word, frames
from prosact.conversation.frames import Act, SlotSpan
from prosact.corpora.source import CorpusOptions, Source, Splits

SOURCE = Source("prosact's in-car requests (model-written and model-labelled)", "MIT", "nothing")

Options = CorpusOptions

_PATTERNS = Path(__file__).with_name("patterns.yaml")
_NUM_CONVERSATIONS = {"train": 2200, "dev": 60, "test": 60}
_TURNS = 6  # of the user, in a conversation. They have nothing to do with one another.

_PART = re.compile(r"<(\w+)>")
_INNERMOST_CHOICE = re.compile(r"\[([^\[\]]*)\]")
_SLOT = re.compile(r"\{(\w+)\}")
_ACT = re.compile(r"(\w+)(?:\((\w+)\))?")
_SYLLABLE = "[b|br|c|ch|d|f|g|h|j|k|l|m|n|p|r|s|sh|st|t|v|w|z][a|e|i|o|u|ee|ay][|||n|r|l|s|t|ck|ng]"

_WORD_SECONDS = 0.3
_TURN_GAP = 0.5
_MEAN_HESITATION = 0.35  # seconds, beyond the shortest that counts as a pause
_SHORTEST_HESITATION = 0.2
_HESITATION_PROBABILITY = 0.05
_HESITATION_BEFORE_A_NAME = 0.3


def load(root: Path, options: Options) -> Splits:
    """Makes the corpus, which is the same every time. `root` is not used."""
    patterns = yaml.load(
        _PATTERNS.read_text("utf-8"), getattr(yaml, "CBaseLoader", yaml.BaseLoader)
    )
    writer = _Writer(patterns)
    return {
        split: [writer.conversation(f"{split}-{number}") for number in range(count)]
        for split, count in _NUM_CONVERSATIONS.items()
    }


class _Writer:
    def __init__(self, patterns: dict[str, Any]) -> None:
        self._patterns = patterns
        self._random = random.Random(0)
        self._words: list[Word] = []
        self._units: list[Unit] = []

    def conversation(self, name: str) -> Conversation:
        self._words = []
        self._units = []
        turns = self._patterns["turns"]
        openings = [turn for turn in turns if "after" not in turn]
        for number in range(_TURNS):
            choices = turns if number else openings
            [turn] = self._random.choices(choices, [int(turn["weight"]) for turn in choices])
            if number:
                scene = self._random.choice(turn.get("after") or list(self._patterns["scenes"]))
                self._add_scene(*self._patterns["scenes"][scene])
            self._add_user_turn(turn)
        services = {frames.SERVICES: self._patterns["services"]}
        return Conversation(name, tuple(self._words), tuple(self._units), extra=services)

    def _add_scene(self, text: str, *turns: str) -> None:
        for number, acts in enumerate(turns, 1):
            said = text.split() if number == len(turns) else []
            self._add([Word(word, frames.SYSTEM) for word in said], frames.SYSTEM, self._acts(acts))

    def _add_user_turn(self, turn: dict[str, Any]) -> None:
        acts = self._acts(turn.get("acts", ""))
        texts: list[str] = []
        spans = []
        pieces = _SLOT.split(self._expand(self._random.choice(turn["says"])))
        for text, slot in zip(pieces[::2], [*pieces[1::2], None], strict=True):
            texts += [word[0] for word in frames.find_words(text)]
            if slot in self._patterns["listed"]:
                value, wording = self._random.choice(list(self._patterns["listed"][slot].items()))
                texts += self._expand(wording).split()
                acts.append(Act("INFORM", slot, value))
            elif slot:
                words = self._expand(self._patterns["values"][slot]).split()
                spans.append(SlotSpan(slot, len(texts), len(texts) + len(words)))
                texts += words
                acts.append(Act("INFORM", slot, " ".join(words)))
        self._add(frames.tagged_words(texts, spans, frames.USER), frames.USER, acts, turn["intent"])

    def _add(
        self, words: list[Word], speaker: str, acts: list[Act], intent: str | None = None
    ) -> None:
        first = len(self._words)
        time = (self._words[-1].end or 0) + _TURN_GAP if self._words else 0
        for word in words:
            begins_name = (word.extra or {}).get(frames.SLOT, "").startswith("B-")
            chance = _HESITATION_BEFORE_A_NAME if begins_name else _HESITATION_PROBABILITY
            if speaker == frames.USER and self._random.random() < chance:
                time += _SHORTEST_HESITATION + self._random.expovariate(1 / _MEAN_HESITATION)
            self._words.append(
                replace(word, start=round(time, 2), end=round(time + _WORD_SECONDS, 2))
            )
            time += _WORD_SECONDS
        indices = tuple(range(first, len(self._words)))
        self._units.append(
            Unit(indices, speaker, intent, extra={frames.ACTS: frames.as_json(acts)})
        )

    def _acts(self, pattern: str) -> list[Act]:
        return [Act(kind, slot or None) for kind, slot in _ACT.findall(self._expand(pattern))]

    def _expand(self, pattern: str) -> str:
        """Makes the choices first, so that only the chosen parts are expanded."""
        while "[" in pattern:
            pattern = _INNERMOST_CHOICE.sub(
                lambda match: self._random.choice(match[1].split("|")), pattern
            )
        pattern = _PART.sub(lambda match: self._expand(self._patterns["parts"][match[1]]), pattern)
        return re.sub("~", lambda _: self._expand(_SYLLABLE * self._random.randint(1, 3)), pattern)
