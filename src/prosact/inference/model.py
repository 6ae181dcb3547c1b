"""A trained model."""

import logging
from collections.abc import Sequence

from prosact.conversation import Conversation
from prosact.inference.streaming import Stream
from prosact.neural.decoding import decode, score_positions
from prosact.neural.network import Network
from prosact.tasks.base import Positions

log = logging.getLogger(__name__)


class Model:
    """What `prosact.load` returns."""

    def __init__(self, *networks: Network) -> None:
        self._networks = [network.eval() for network in networks]  # each takes the result of the one before
        self._task = networks[0].task

    @property
    def task(self) -> str:
        return self._task.name

    @property
    def labels(self) -> tuple[str, ...]:
        return tuple(self._task.labels)

    @property
    def uses_audio(self) -> bool:
        return any(network.roles["prosody"][1:] for network in self._networks)  # the first is timing

    def predict(self, conversation: Conversation) -> Conversation:
        """The conversation with the model's labels, units or topics. Its words are untouched."""
        if not isinstance(conversation, Conversation):
            kind = type(conversation).__name__
            raise TypeError(f"predict takes one Conversation, such as prosact.read(path)[0], not a {kind}")
        for network in self._networks:
            [conversation] = predict_all(network, [conversation])
        return conversation

    def stream(self, look_ahead: int = 3) -> Stream:
        """For live use. Each word is decided once `look_ahead` more have come."""
        return Stream(self._networks[0], look_ahead)


def predict_all(network: Network, conversations: Sequence[Conversation]) -> list[Conversation]:
    positions = [network.task.positions(conversation) for conversation in conversations]
    announce_inputs(network, positions)
    return [
        network.task.annotate(
            decode(network.chain, network.task, prepared.positions, score_positions(network, prepared))
        )
        for prepared in map(network.prepare, positions)
    ]


def announce_inputs(network: Network, conversations: Sequence[Positions]) -> None:
    """Says which conversations lack prosody that the model uses, and computes it for the rest."""
    if len(network.roles["prosody"]) > 1:  # more than timing
        from prosact.prosody.tracks import check_coverage

        for item in conversations:
            check_coverage(item.conversation)
    for name in network.roles["prosody"]:
        encoder = network.encoder(name)
        lacking = [item.conversation.id for item in conversations if len(item) and not encoder.applies(item)]
        if lacking:
            who = lacking[0] + (f" and {len(lacking) - 1} more conversations have" if len(lacking) > 1 else " has")
            log.warning("%s no %s, so the model goes without its `%s` prosody there.", who, encoder.needs, name)
        encoder.precompute(encoder.settings, conversations)
