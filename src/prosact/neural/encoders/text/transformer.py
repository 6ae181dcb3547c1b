"""`lexical=transformer`: words by any Hugging Face text encoder."""

from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field, replace
from typing import Annotated, Any

import numpy as np
import torch
from pydantic import Field
from torch import Tensor, nn

from prosact.base.spans import Spans
from prosact.conversation.text import styled
from prosact.errors import ProsactError
from prosact.neural import hugging_face
from prosact.neural.devices import copy_to_device
from prosact.neural.encoder import Columns
from prosact.neural.encoders.support.pretrained import PretrainedEncoder
from prosact.neural.encoders.text.neighbouring_units import EDGE_TOKENS, neighbouring_unit_tokens
from prosact.neural.encoders.text.token_sequences import grids_for_passes, sequence_lengths
from prosact.neural.layers.padding import cells_of_rows, rows_of_cells, split_into_grids
from prosact.tasks.base import Positions

_ATTENTION_DROPOUT_KEYS = ("attention_dropout", "attention_probs_dropout_prob")
_RESERVED_POSITIONS = 2  # RoBERTa numbers its tokens from 2


@dataclass(frozen=True)
class TransformerSettings:
    """The settings of `lexical=transformer`.

    Attributes:
        model: The name of a Hugging Face model, which is downloaded on first use, or its folder.
        frozen: Whether the pretrained weights stay as they are.
        max_tokens: The most tokens in one sequence. A window with more is split, never cut.
        tune_embeddings: Whether the token embeddings are trained too. Training is faster if not.
        attention_dropout: Whether the model keeps its dropout on attention weights. Training on a
            CPU is faster without it.
        capitals: Whether to mark the words that start with a capital, for an uncased model.
        own_edges: Whether to add how the speaker's last unit ended and how their next one begins.
        lora: The rank of LoRA adapters, which are trained in place of the pretrained weights.
            0 adds none.
        frozen_layers: How many of the lowest layers stay as they were published, together with
            all the embeddings. Each makes training faster.
        turn_separators: Whether a separator token follows the last word of each turn, in a task
            that labels words and sees turns.
        architecture: Learned from the pretrained model: its Hugging Face config.
        tokenizer: Learned from the pretrained model: its tokenizer, as JSON.
        opener: Learned from the pretrained model: the token that starts a sequence.
        separator: Learned from the pretrained model: the token that ends a unit.
    """

    model: str
    frozen: bool
    max_tokens: Annotated[int, Field(ge=8)]
    tune_embeddings: bool = True
    attention_dropout: bool = True
    capitals: bool = False
    own_edges: bool = False
    architecture: dict[str, Any] = field(default_factory=dict)
    tokenizer: str = ""
    opener: int = 0
    separator: int = 0
    lora: Annotated[int, Field(ge=0)] = 0
    frozen_layers: Annotated[int, Field(ge=0)] = 0
    turn_separators: bool = False


class TransformerWordEncoder(PretrainedEncoder):
    """A pretrained transformer that reads a window as one sequence, so each position has context.

    A word's vector is the mean of its tokens' states. A unit's also has its first token's state.
    """

    settings_type = TransformerSettings
    adjustable_settings = (
        "frozen",
        "frozen_layers",
        "tune_embeddings",
        "capitals",
        "own_edges",
        "turn_separators",
    )
    group = "lexical"

    def __init__(self, settings: TransformerSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        self.tokenizer = hugging_face.read_tokenizer(settings.tokenizer)
        self.width = self.model.config.hidden_size * (1 if per_word else 2)
        self._has_eager_attention = False
        if settings.lora:
            self.add_lora(settings.lora)

        embeddings = self.model.get_input_embeddings()
        if not settings.tune_embeddings:
            embeddings.requires_grad_(False)
        size = embeddings.embedding_dim
        # One of these is added to each token's embedding, to say whether the speaker has changed.
        self.marks = nn.Parameter(torch.zeros(2, size), requires_grad=self.is_tuned)
        if settings.frozen_layers:
            self.freeze_lowest_layers(settings.frozen_layers)
            # A chain of words has one speaker, so no gradient needs to reach the marks.
            self.marks.requires_grad_(self.is_tuned and not per_word)
        if settings.capitals:
            self.capital = nn.Parameter(torch.zeros(size), requires_grad=self.is_tuned)
        if settings.own_edges:
            self.edges = nn.Parameter(torch.zeros(EDGE_TOKENS * size, self.width))

    @classmethod
    def fit(
        cls, settings: TransformerSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> TransformerSettings:
        """Fetches the model's architecture and tokenizer, so that they are stored with it."""
        from transformers import AutoTokenizer

        with hugging_face.fetching("lexical.model", settings.model):
            architecture = hugging_face.architecture_of(settings.model)
            tokenizer = AutoTokenizer.from_pretrained(settings.model, trust_remote_code=False)
        separator = _first_known(tokenizer.sep_token_id, tokenizer.eos_token_id)
        has_usable_tokenizer = separator is not None and hasattr(tokenizer, "backend_tokenizer")
        if architecture.get("is_encoder_decoder") or not has_usable_tokenizer:
            raise ProsactError(
                f"lexical.model={settings.model} is not a text encoder. Try a model of BERT's kind."
            )

        if not settings.attention_dropout:
            architecture |= {key: 0.0 for key in _ATTENTION_DROPOUT_KEYS if key in architecture}
        limits = [settings.max_tokens, tokenizer.model_max_length]
        if "max_position_embeddings" in architecture:
            limits.append(architecture["max_position_embeddings"] - _RESERVED_POSITIONS)
        return replace(
            settings,
            model=hugging_face.public_name(settings.model),
            max_tokens=min(limits),
            architecture=architecture,
            tokenizer=tokenizer.backend_tokenizer.to_str(),
            opener=_first_known(tokenizer.cls_token_id, tokenizer.bos_token_id, separator),
            separator=separator,
        )

    def prepare(self, positions: Positions) -> Columns:
        """Each position's `tokens`, whether the speaker `changes`, and what the settings add."""
        texts = {word.text for word in positions.conversation.words}
        pieces = {text: self._tokenize(text) for text in texts}
        columns: Columns = {
            "tokens": self._by_position(positions, pieces, self.settings.separator),
            "changes": np.minimum(positions.contexts, 1),
        }
        if self.settings.capitals:
            flags = {}
            for text, tokens in pieces.items():
                is_capitalised = styled(text, self.text)[:1].isupper()
                flags[text] = [int(is_capitalised) for _ in tokens]
            columns["capitals"] = self._by_position(positions, flags, 0)
        if self.settings.own_edges:
            columns["edges"] = neighbouring_unit_tokens(positions, pieces, self.settings.separator)
        return columns

    def _tokenize(self, word: str) -> list[int]:
        # The space tells a BPE tokenizer that a word starts here.
        return self.tokenizer.encode(" " + styled(word, self.text), add_special_tokens=False).ids

    def _by_position(
        self, positions: Positions, values_of_word: dict[str, list[int]], separator_value: int
    ) -> Spans:
        """A value for each token. A separator ends each unit, and stands for an empty word."""
        words = positions.conversation.words
        ends_turn = np.zeros(len(positions), dtype=bool)
        if self.settings.turn_separators:
            ends_turn |= positions.cues.get("turn_ends", 0) > 0
        runs = []
        for position in range(len(positions)):
            run = []
            for index in positions.words[position]:
                run += values_of_word[words[index].text]
            if ends_turn[position] or not (self.per_word and run):
                run.append(separator_value)
            runs.append(run)
        return Spans.of(runs)

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        tokens = inputs["tokens"]
        lengths = inputs["tokens_lengths"]
        position_numbers = torch.arange(len(lengths), device=tokens.device)
        position_of_token = position_numbers.repeat_interleave(lengths, output_size=len(tokens))

        embed = self.model.get_input_embeddings()
        embeddings = embed(tokens) + self.marks[inputs["changes"][position_of_token]]
        if self.settings.capitals:
            embeddings = embeddings + inputs["capitals"][:, None] * self.capital
        states = self._states(embeddings, inputs["tokens_host_lengths"].tolist(), windows)

        sums = states.new_zeros(len(lengths), states.shape[1])
        vectors = sums.index_add(0, position_of_token, states) / lengths[:, None]
        if not self.per_word:
            first_tokens = lengths.cumsum(dim=0) - lengths
            vectors = torch.cat([vectors, states[first_tokens]], dim=1)
        if self.settings.own_edges:
            edge_embeddings = nn.functional.normalize(embed(inputs["edges"]), dim=2)
            vectors = vectors + edge_embeddings.flatten(1) @ self.edges
        return vectors

    def _states(
        self, embeddings: Tensor, position_lengths: list[int], windows: list[int]
    ) -> Tensor:
        """The transformer's final state at each token, of shape (tokens, hidden)."""
        if self.model.training and embeddings.is_cpu and not self._has_eager_attention:
            self.model.set_attn_implementation("eager")  # the fused kernel's gradient is slower
            self._has_eager_attention = True

        room = self.settings.max_tokens - 1  # the opener takes one place
        lengths = sequence_lengths(position_lengths, windows, room)
        grids = grids_for_passes(lengths, embeddings.is_cpu)
        to_grids, from_grids, *masks = copy_to_device(
            [rows_of_cells(grids), cells_of_rows(grids), *(grid.mask for grid in grids)],
            embeddings.device,
        )
        padded = split_into_grids(embeddings.index_select(0, to_grids), grids)
        cells = [self._pass(*grid).flatten(0, 1) for grid in zip(padded, masks, strict=True)]
        return torch.cat(cells).index_select(0, from_grids)

    def _pass(self, embeddings: Tensor, mask: Tensor) -> Tensor:
        """One pass through the model. Input and output are (steps, sequences, size)."""
        num_sequences = embeddings.shape[1]
        openers = torch.full((num_sequences, 1), self.settings.opener, device=embeddings.device)
        opener_embeddings = self.model.get_input_embeddings()(openers)
        with self._precision(embeddings.device):
            output = self.model(
                inputs_embeds=torch.cat([opener_embeddings, embeddings.transpose(0, 1)], dim=1),
                attention_mask=torch.cat([torch.ones_like(openers), mask.T.long()], dim=1),
            )
        return output.last_hidden_state[:, 1:].transpose(0, 1)

    def _precision(self, device: torch.device) -> AbstractContextManager:
        """DeBERTa 1 masks its scores with the least float32, which overflows in mixed precision."""
        if self.model.config.model_type == "deberta":
            return torch.autocast(device.type, enabled=False)
        return nullcontext()


def _first_known(*token_numbers: Any) -> Any:
    return next((number for number in token_numbers if number is not None), None)


Encoder = TransformerWordEncoder
