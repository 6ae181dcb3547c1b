"""The whole neural model, built from a description that fits in JSON."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import asdict
from typing import Any, cast

import numpy as np
import torch
from torch import Tensor, nn

from prosact.base.plugins import own_settings, plugin_name, target_of
from prosact.base.settings import parse_settings
from prosact.base.spans import Spans
from prosact.errors import ProsactError
from prosact.neural.batch import Batch, Prepared
from prosact.neural.decoders import build_decoder
from prosact.neural.decoding import decode, score_conversations
from prosact.neural.encoder import BaseEncoder, Columns, encoder_class
from prosact.neural.layers.head import Head, context_class
from prosact.neural.layers.padding import gather_rows, padding_index
from prosact.neural.mixed_labels import MixedLabels
from prosact.neural.objective import Objective
from prosact.neural.side_heads import SIDE_TARGETS, SideHeads
from prosact.tasks import build_task
from prosact.tasks.base import Decoded, Positions
from prosact.tasks.kinds import AudioTask
from prosact.tasks.prosodic import has_audio
from prosact.tasks.system import announce_lack

ROLES = ("lexical", "prosody", "cues")
# The prosody encoder that needs no audio. Any other comes after it, and adds to it.
TIMING = "timing"


class Network(nn.Module):
    """Encoders of words and prosody, a head that fuses them in context, and a chain.

    Args:
        description: What `describe` returns, with these keys: `task`, `text`, `model`, `encoders`
            (a list of settings for each of `ROLES`), `decoder`, `state_counts`, and after
            training on a mix perhaps `mixed_labels`.
        trust_code: Whether classes that are not part of prosact may be imported.

    Attributes:
        task: What the positions and their states mean.
        settings: The sizes of the head and of a window.
        roles: The names of the encoders in each role.
        encoders: The encoders, by name.
        absent: For each prosody encoder, the learned vector that stands in where it has no input.
        scorer: The `Head`, under the name that stored weights have for it.
        chain: From scores to a loss, a best path or posteriors.
        side_heads: What the head scores beside the task's states.
        mixed_labels: What the further corpora of a mix need in training, or None.
    """

    def __init__(self, description: Mapping[str, Any], *, trust_code: bool = False) -> None:
        super().__init__()
        self._description = dict(description)
        self.task = build_task(description["task"], trust_code=trust_code)
        context = context_class(description["model"], trust_code=trust_code)
        model_settings = own_settings(description["model"])
        self.settings = parse_settings(context.settings_type, model_settings, "model")

        self.roles: dict[str, list[str]] = {role: [] for role in ROLES}
        self.encoders = nn.ModuleDict()
        for role in ROLES:
            for stored in description["encoders"][role]:
                self._add_encoder(role, stored, trust_code)
        self.absent = nn.ParameterDict(
            {name: torch.zeros(self.encoder(name).width) for name in self.roles["prosody"]}
        )
        self.dropout = nn.Dropout(self.settings.dropout)
        self.mixed_labels = None
        self.side_heads = SideHeads(self.task)
        num_scores = self.side_heads.width
        if "mixed_labels" in description:
            self.mixed_labels = MixedLabels(
                description["mixed_labels"],
                self.task.num_states,
                description["decoder"],
                trust_code=trust_code,
            )
            num_scores += self.mixed_labels.num_side_states
        self.scorer = Head(
            self._width_of("lexical"),
            self._width_of("prosody"),
            self._width_of("cues"),
            num_scores,
            self.settings,
            context,
        )
        self.chain = build_decoder(
            description["decoder"], self.task, self.state_counts, trust_code=trust_code
        )

    def _add_encoder(self, role: str, stored: Mapping[str, Any], trust_code: bool) -> None:
        name = stored["name"]
        # The name becomes an attribute, and a part of the names of the encoder's weights.
        if not name or "." in name or hasattr(self.encoders, name):
            raise ProsactError(f"{role}.name={name} is taken, or has a dot. Choose another name.")
        kind = encoder_class(stored, role, trust_code=trust_code)
        settings: Any = parse_settings(kind.settings_type, own_settings(stored), role)
        encoder = kind(settings, self._description["text"], self.task.per_word)
        if not hasattr(encoder, "width"):
            raise ProsactError(f"{role}={name} must set self.width to the size of its vectors.")
        self.encoders[name] = encoder
        self.roles[role].append(name)

    def _width_of(self, role: str) -> int:
        return sum(self.encoder(name).width for name in self.roles[role])

    def encoder(self, name: str) -> BaseEncoder:
        """The encoder with this name."""
        return cast(BaseEncoder, self.encoders[name])

    @property
    def device(self) -> torch.device:
        """Where the weights are."""
        return self.chain.allowed.device

    @property
    def state_counts(self) -> list[int]:
        """How many positions of the train split are in each state."""
        return self._description["state_counts"]

    @property
    def uses_audio(self) -> bool:
        """Whether a recording would change the predictions."""
        return isinstance(self.task, AudioTask) or any(
            name != TIMING for name in self.roles["prosody"]
        )

    def describe(self) -> dict[str, Any]:
        """What `Network()` takes, with the task's thresholds as they now stand."""
        return {
            **self._description,
            "task": self.task.describe(),
            "model": {
                "name": "neural",
                **target_of(type(self.scorer.context)),
                **asdict(self.settings),
            },
        }

    def summary(self) -> dict[str, str]:
        """Rows for the model card."""
        num_parameters = sum(parameter.numel() for parameter in self.parameters())
        pretrained = [self.encoder(name).published_model for name in self.encoders]
        decoder = self._description["decoder"]
        origin = ", ".join(filter(None, pretrained))
        return {
            **({"pretrained encoder": origin} if origin else {}),
            "text": self._description["text"],
            "words": ", ".join(self.roles["lexical"]) or "not used",
            "prosody": ", ".join(self.roles["prosody"]) or "not used",
            "decoder": decoder if isinstance(decoder, str) else plugin_name(decoder),
            "parameters": f"{num_parameters:,}",
        }

    def decode_all(self, conversations: Sequence[Positions]) -> Iterator[Decoded]:
        """The best path and the posteriors of each conversation."""
        self.announce_inputs(conversations)
        all_scores = score_conversations(self, map(self.prepare, conversations))
        for positions, scores in zip(conversations, all_scores, strict=True):
            yield decode(self.chain, self.task, positions, scores)

    def announce_inputs(self, conversations: Sequence[Positions]) -> None:
        """Says which conversations lack the model's prosody, and computes it for the others."""
        audible = [item for item in conversations if has_audio(item)] if self.uses_audio else []
        if audible:
            from prosact.prosody.tracks import check_coverage  # loads numba and the audio readers

            for positions in audible:
                check_coverage(positions.conversation)
        for name in self.roles["prosody"]:
            encoder = self.encoder(name)
            if not encoder.is_optional:
                lacking = [item for item in conversations if not encoder.applies(item)]
                announce_lack(lacking, str(encoder.needs), name)
            encoder.precompute(encoder.settings, conversations)

    def prepare(self, positions: Positions) -> Prepared:
        """Every encoder's inputs for one conversation."""
        inputs = {}
        for name in self.encoders:
            inputs[name] = self.encoder(name).prepare(positions)
            _check_columns(name, inputs[name], len(positions))
        for name in self.roles["prosody"]:
            inputs[name].setdefault("present", np.ones(len(positions), dtype=bool))
        return Prepared(positions, inputs)

    def forward(self, batch: Batch) -> Tensor:
        """The scores of a batch, of shape (positions, states), and then those of `side_heads`."""
        return self._scores_of_all_heads(batch)[:, : self.side_heads.width]

    def embed(self, batch: Batch) -> Tensor:
        """The vectors that the scores are made from, of shape (positions, width)."""
        return self.scorer.embed(*self._vectors_by_role(batch), batch.windows)

    def _scores_of_all_heads(self, batch: Batch) -> Tensor:
        return self.scorer(*self._vectors_by_role(batch), batch.windows)

    def _vectors_by_role(self, batch: Batch) -> tuple[list[Tensor], list[Tensor], list[Tensor]]:
        vectors = {name: self._encode(name, batch) for name in self.encoders}
        presence = self._prosody_presence(batch)
        words = [self.dropout(vectors[name]) for name in self.roles["lexical"]]
        prosody = [
            torch.where(present[:, None], vectors[name], self.absent[name])
            for name, present in presence.items()
        ]
        cues = [vectors[name] for name in self.roles["cues"]]
        return words, prosody, cues

    def _encode(self, name: str, batch: Batch) -> Tensor:
        encoder = self.encoder(name)
        vectors = encoder(batch.inputs[name], batch.windows)
        expected_shape = (sum(batch.windows), encoder.width)
        if vectors.shape != expected_shape:
            raise ProsactError(
                f"The forward method of the encoder {name} returned the shape "
                f"{tuple(vectors.shape)}. It must return (positions, width): {expected_shape}."
            )
        # NumPy's arithmetic gives float64, which the layers above would refuse.
        if vectors.dtype == torch.float64:
            return vectors.to(self.scorer.context.head.weight.dtype)
        return vectors

    def _prosody_presence(self, batch: Batch) -> dict[str, Tensor]:
        """For each prosody encoder, the positions at which its vector is used.

        This applies modality dropout: in training, some windows lose their audio, and half of
        those lose their times too.
        """
        presence = {name: batch.inputs[name]["present"] for name in self.roles["prosody"]}
        if not (self.training and presence):
            return presence
        window_draws = torch.rand(len(batch.windows), dtype=torch.float32, device=self.device)
        draws = window_draws.repeat_interleave(batch.window_lengths, output_size=sum(batch.windows))
        rate = self.settings.modality_dropout
        for name in presence:
            is_kept = draws >= (rate / 2 if name == TIMING else rate)
            presence[name] = presence[name] & is_kept
        return presence

    def loss(self, batch: Batch, objective: Objective | None = None) -> Tensor:
        """The chain's loss on a batch, summed over its windows, with what `objective` adds."""
        assert batch.targets is not None
        scores = self._scores_of_all_heads(batch)
        side_loss: Tensor | float = 0.0
        if SIDE_TARGETS in batch.inputs:
            scores, side_loss = self._with_side_targets(scores, batch)
        if objective is None:
            return self._chain_loss(scores, batch.targets, batch) + side_loss
        scores = objective.adjusted(scores)
        chain_loss = self._chain_loss(scores, batch.targets, batch)
        return chain_loss + side_loss + objective.auxiliary_loss(scores, batch.targets)

    def _with_side_targets(self, scores: Tensor, batch: Batch) -> tuple[Tensor, Tensor]:
        """The scores that the chains learn from, and the loss of the side heads."""
        heads = self.side_heads
        targets = batch.inputs[SIDE_TARGETS]
        own = heads.split(scores[:, : heads.width])
        for_chains = torch.cat([heads.training_scores(own, targets), scores[:, heads.width :]], 1)
        return for_chains, heads.loss(own, targets, batch.window_lengths)

    def _chain_loss(self, scores: Tensor, targets: Tensor, batch: Batch) -> Tensor:
        index, mask = padding_index(batch.window_lengths, max(batch.windows))
        scores = gather_rows(scores, index)
        targets = gather_rows(targets, index)
        contexts = gather_rows(batch.contexts, index)
        if self.mixed_labels is not None:
            return self.mixed_labels.loss(self.chain, scores, targets, mask, contexts)
        return self.chain.loss(scores, targets, mask, contexts=contexts, reduction="sum")


def _check_columns(encoder_name: str, columns: Columns, num_positions: int) -> None:
    """A column of the wrong length would give positions each other's inputs, without an error."""
    for name, column in columns.items():
        if not isinstance(column, np.ndarray | Spans) or len(column) != num_positions:
            raise ProsactError(
                f"The prepare method of the encoder {encoder_name} must return NumPy arrays or "
                f"Spans with one entry for each of the {num_positions} positions, "
                f"and its column {name!r} is not one."
            )
