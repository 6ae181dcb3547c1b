"""`task=slots`: the intent and the acts of each user turn, and the slot that each word fills.

Each turn is one chain. It opens with four positions that have no word, and describe the turn as a
whole. The turn's words follow:

    position:  intent  acts              requests  values             play  some  free    jazz
    state:     Play    {INFORM, AFFIRM}  {}        {device=kitchen}   O     O     B-genre I-genre

`values` holds what no span of words spells out. The system's turns get no labels. Their acts are
the cues of the user's next turn.
"""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from itertools import pairwise
from typing import TYPE_CHECKING, Any, ClassVar

import numpy as np

from prosact.base.settings import Count
from prosact.base.spans import Spans
from prosact.chain import UNLABELLED
from prosact.conversation import Conversation, Unit
from prosact.conversation.annotations import with_extra
from prosact.conversation.checks import unchecked
from prosact.conversation.frames import (
    ACTS,
    NO_INTENT,
    SLOT,
    STATE,
    Act,
    Service,
    acts_of,
    as_json,
    is_system_turn,
    services_of,
    slot_spans,
)
from prosact.conversation.text import spoken
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.tasks.base import Decoded, LabelPairs, Positions
from prosact.tasks.calibration import confidences, fit_scaling
from prosact.tasks.kinds import WordTask, labels_unit_by_unit

if TYPE_CHECKING:
    from torchmetrics import Metric

_HEADS = ("intent", "acts", "requests", "values")  # the positions before a turn's words
_WORDS = "words"
_OUTSIDE = "O"
_ACTS_THAT_SET_THE_SCENE = {"REQUEST", "OFFER", "CONFIRM"}


@dataclass
class SlotsTask(WordTask):
    """Understands a user's turns, which are the given units of any speaker but `system`.

    Attributes:
        top: Each turn lists this many intents with their probabilities.
        states: Learned: each state, as its kind of position followed by what it says there.
        context_cues: Learned: the system's acts that are cues.
        services: Learned: the services that the training dialogs were with.
        ordinary_words: Learned: the words that are more often outside a slot than inside one.
    """

    name = "slots"
    metrics: ClassVar[tuple[str, ...]] = ("slot_f1", "intent_accuracy", "act_f1")
    needs = "turns with slots or intents"

    top: Count = 3
    states: list[tuple[str, ...]] = field(default_factory=list)
    context_cues: list[str] = field(default_factory=list)
    services: list[Service] = field(default_factory=list)
    ordinary_words: list[str] = field(default_factory=list)

    @property
    def num_states(self) -> int:
        """One for each intent, each set of acts, requests or values seen, and each tag."""
        return len(self.states)

    def fit(self, train: Sequence[Conversation]) -> None:
        """Learns the states, the cues, the services and the ordinary words."""
        states: set[tuple[str, ...]] = {(_WORDS, _OUTSIDE)}
        cues: set[str] = set()
        intents: Counter[str] = Counter()
        outside_less_inside: Counter[str] = Counter()
        for conversation in train:
            for unit, context in _user_turns(conversation):
                turn_states = _states_of(conversation, unit)
                states.update(turn_states)
                cues.update(context)
                intents[unit.label or NO_INTENT] += 1
                for index, (_, tag) in zip(unit.words, turn_states[len(_HEADS) :], strict=True):
                    word = spoken(conversation.words[index].text)
                    outside_less_inside[word] += 1 if tag == _OUTSIDE else -1
        self.labels = [intent for intent, _ in intents.most_common()]
        self.states = sorted(states)
        self.context_cues = sorted(cues)
        services = {service.name: service for item in train for service in services_of(item)}
        self.services = [services[name] for name in sorted(services)]
        self.ordinary_words = sorted(+outside_less_inside)

    def has_reference(self, conversation: Conversation) -> bool:
        """Whether any of the user's turns has an intent or a slot."""
        turns = (unit for unit, _ in _user_turns(conversation))
        return any(unit.label or slot_spans(conversation, unit) for unit in turns)

    def without_reference(self, conversation: Conversation) -> Conversation:
        """The conversation without slots, and without the user's intents, acts and states."""
        words = tuple(with_extra(word, **{SLOT: None}) for word in conversation.words)
        units = []
        for unit in conversation.units:
            if not is_system_turn(conversation, unit):
                unit = with_extra(replace(unit, label=None), **{ACTS: None, STATE: None})
            units.append(unit)
        return replace(conversation, words=words, units=tuple(units), topics=())

    def positions(self, conversation: Conversation) -> Positions:
        """For each of the user's turns, the positions that describe it and then its words."""
        if conversation.words and not conversation.units:
            raise ProsactError(
                f"{conversation.id} has no units, and this model reads turns that are given. "
                "Add --segments, or run a boundary model first."
            )
        turns = list(_user_turns(conversation))
        words: list[list[int]] = []
        chains = [0]
        for unit, _ in turns:
            words += [[] for _ in _HEADS]
            words += [[index] for index in unit.words]
            chains.append(len(words))

        cues = {name: np.zeros(len(words)) for name in (*_HEADS, *self.context_cues)}
        for (_, context), (start, stop) in zip(turns, pairwise(chains), strict=True):
            for place, head in enumerate(_HEADS, start):
                cues[head][place] = 1
            for name in context & cues.keys():
                cues[name][start:stop] = 1
        return Positions(
            conversation,
            Timeline.of(conversation.words),
            Spans.of(words),
            chains=np.array(chains),
            contexts=np.zeros(len(words), dtype=np.int64),
            cues=cues,
        )

    def targets(self, positions: Positions, reference: Conversation) -> np.ndarray:
        """Each position's state. One that training lacked counts as unlabelled."""
        numbers = {state: number for number, state in enumerate(self.states)}
        targets = []
        for unit, _ in _user_turns(reference):
            targets += [numbers.get(state, UNLABELLED) for state in _states_of(reference, unit)]
        return np.array(targets, dtype=np.int64)

    def allowed_transitions(self) -> np.ndarray:
        """The kinds of position come in their order, and only a value that has begun goes on."""
        next_kind = dict(pairwise((*_HEADS, _WORDS, _WORDS)))
        allowed = np.zeros((self.num_states, self.num_states), dtype=bool)
        for row, before in enumerate(self.states):
            for column, after in enumerate(self.states):
                allowed[row, column] = after[0] == next_kind[before[0]]
                if after[0] == _WORDS and after[1].startswith("I-"):
                    allowed[row, column] = before[0] == _WORDS and before[1][2:] == after[1][2:]
        return allowed

    def annotate(self, decoded: Decoded) -> Conversation:
        """The conversation with the user's intents and acts, and with the words' slots."""
        conversation = decoded.positions.conversation
        words = list(conversation.words)
        units = []
        starts = iter(decoded.positions.chains.tolist())
        for unit in conversation.units:
            if not is_system_turn(conversation, unit):
                start = next(starts)
                for place, index in enumerate(unit.words, start + len(_HEADS)):
                    kind, *said = self.states[decoded.path[place]]
                    tag = said[0] if kind == _WORDS and said != [_OUTSIDE] else None
                    words[index] = with_extra(words[index], **{SLOT: tag})
                unit = self._described(unit, decoded.posteriors[start : start + len(_HEADS)])
            units.append(unit)
        return replace(conversation, words=tuple(words), units=tuple(units))

    def unit_posteriors(self, decoded: Decoded) -> np.ndarray:
        """The probability of each intent, for each of the user's turns."""
        conversation = decoded.positions.conversation
        is_users = [not is_system_turn(conversation, unit) for unit in conversation.units]
        intent_states = [self.states.index((_HEADS[0], intent)) for intent in self.labels]
        posteriors = np.full((len(is_users), len(self.labels)), np.nan)
        posteriors[is_users] = decoded.posteriors[decoded.positions.chains[:-1]][:, intent_states]
        return posteriors

    def calibrate(self, decoded: Sequence[Decoded], references: Sequence[Conversation]) -> None:
        """Fits the confidence to how often the intent was right."""
        probabilities = []
        right = []
        for answer, reference in zip(decoded, references, strict=True):
            starts = answer.positions.chains[:-1]
            true_states = self.targets(answer.positions, reference)[starts]
            probabilities += answer.posteriors[starts].max(axis=1).tolist()
            right += (answer.posteriors[starts].argmax(axis=1) == true_states).tolist()
        self.scaling = fit_scaling(probabilities, right)

    @classmethod
    def label_pairs(cls, reference: Conversation, prediction: Conversation) -> LabelPairs:
        """A pair for each given unit."""
        return labels_unit_by_unit(reference, prediction)

    def baselines(self, conversation: Conversation) -> dict[str, Conversation]:
        """Gives every turn the most frequent intent, and no act or slot."""
        units = []
        for unit in conversation.units:
            if not is_system_turn(conversation, unit):
                unit = with_extra(replace(unit, label=self.labels[0]), **{ACTS: []})
            units.append(unit)
        return {"majority": replace(conversation, units=tuple(units))}

    def validation_metric(self, **options: Any) -> "Metric":
        """The scores of slots, intents and acts."""
        from prosact.metrics.torch_metrics import SlotScores

        return SlotScores(**options)

    def _described(self, unit: Unit, posteriors: np.ndarray) -> Unit:
        """The turn with its intent and acts, from the posteriors (heads, states)."""
        intents, kinds, requests, values = map(self._probabilities, _HEADS, posteriors)
        acts = [Act(kind, confidence=chance) for kind, chance in kinds.items()]
        acts += [Act("REQUEST", slot, confidence=chance) for slot, chance in requests.items()]
        for pair, chance in values.items():
            slot, _, value = pair.partition("=")
            acts.append(Act("INFORM", slot, value, confidence=chance))
        likely_acts = [act for act in acts if (act.confidence or 0) > 0.5]

        best = sorted(intents, key=intents.__getitem__, reverse=True)[: self.top]
        [confidence] = confidences([intents[best[0]]], self.scaling)
        top = {intent: intents[intent] for intent in best}
        labelled = replace(unchecked(unit), label=best[0], confidence=confidence)
        return with_extra(labelled, top=top, **{ACTS: as_json(likely_acts)})

    def _probabilities(self, head: str, posteriors: np.ndarray) -> dict[str, float]:
        """The probability of each thing that this head can say, summed over the sets it is in."""
        sums: dict[str, float] = {}
        for (kind, *members), posterior in zip(self.states, posteriors.tolist(), strict=True):
            if kind == head:
                for member in members:
                    sums[member] = sums.get(member, 0) + posterior
        return {member: round(total, 4) for member, total in sums.items()}


def _user_turns(conversation: Conversation) -> Iterator[tuple[Unit, set[str]]]:
    """Each of the user's turns, with the cues that the system's earlier acts give it."""
    last: set[str] = set()
    scene: set[str] = set()  # "Thanks" belongs to whatever the system last asked or offered
    for unit in conversation.units:
        if not is_system_turn(conversation, unit):
            yield unit, last | scene
            continue
        acts = acts_of(unit)
        last = {act.act for act in acts} | {f"{act.act}({act.slot})" for act in acts if act.slot}
        setting = [act for act in acts if act.act in _ACTS_THAT_SET_THE_SCENE]
        scene = {f"earlier {act.act}({act.slot})" for act in setting} or scene


def _states_of(conversation: Conversation, unit: Unit) -> list[tuple[str, ...]]:
    """The reference's state at each of the turn's positions."""
    acts = acts_of(unit)
    spans = slot_spans(conversation, unit)
    spelled_out = {span.slot for span in spans}
    requests = {act.slot for act in acts if act.act == "REQUEST" and act.slot}
    informs = [act for act in acts if act.act == "INFORM" and act.slot and act.value]
    values = {f"{act.slot}={act.value}" for act in informs if act.slot not in spelled_out}
    tags = [_OUTSIDE] * len(unit.words)
    for slot, start, stop in spans:
        tags[start:stop] = [f"B-{slot}"] + [f"I-{slot}"] * (stop - start - 1)
    return [
        ("intent", unit.label or NO_INTENT),
        ("acts", *sorted({act.act for act in acts})),
        ("requests", *sorted(requests)),
        ("values", *sorted(values)),
        *((_WORDS, tag) for tag in tags),
    ]
