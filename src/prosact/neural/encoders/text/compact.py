"""`lexical=compact`: words by the first layers of a small BERT, made to start and run quickly.

It differs from `lexical=transformer` in three ways. Prediction does not import transformers.
Punctuation, capitals and the edges of turns are added to the embeddings of the word pieces, so they
cost no tokens. And prediction runs in 8-bit integers or in bfloat16, where those are fast.
"""

import math
import re
from collections.abc import Sequence
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import torch
from torch import Tensor, nn

from prosact.base.settings import Count, Fraction
from prosact.base.spans import Spans
from prosact.conversation.text import spoken
from prosact.errors import ProsactError
from prosact.neural import hugging_face
from prosact.neural.devices import copy_to_device
from prosact.neural.encoder import Columns
from prosact.neural.encoders.text.spelling import NUM_PUNCTUATION_KINDS, read_spelling
from prosact.neural.encoders.text.token_sequences import sequence_lengths
from prosact.neural.layers.bert import NORM_EPSILON, BertLayer, SequenceGrid, layer_weights_from
from prosact.neural.precision import has_fast_bfloat16
from prosact.neural.published_weights import PublishedEncoder
from prosact.tasks.base import Positions

_MAX_TOKENS = 192  # of one sequence. A window with more is split.
# A CPU compiles and keeps a bfloat16 kernel for each shape, so sizes are rounded up to these steps.
_LENGTH_STEP = 8
_ROW_STEP = 32
_NOT_LETTERS = re.compile(r"[\W_]+")
# A word's last piece has a mark for each kind of punctuation. The further marks follow those.
_CAPITAL, _STARTS_POSITION, _STARTS_TURN, _ENDS_TURN, _NUM_MARKS = range(
    NUM_PUNCTUATION_KINDS, NUM_PUNCTUATION_KINDS + 5
)


@dataclass(frozen=True)
class BertShape:
    """The sizes of a pretrained model, and the tokens that start a sequence and stand for none."""

    vocabulary: Count
    width: Count
    heads: Count
    inner_width: Count
    opener: int
    separator: int


@dataclass(frozen=True)
class CompactSettings:
    """The settings of `lexical=compact`.

    Attributes:
        model: The name of a Hugging Face model of the type `bert`, or its folder. It is needed for
            training only, and is downloaded on first use.
        layers: How many of its layers to keep, from the first. With 0, only its embeddings are.
        dropout: The dropout rate within those layers.
        shape: Learned from the pretrained model: its sizes.
        tokenizer: Learned from the pretrained model: its tokenizer, as JSON.
    """

    model: str
    layers: int
    dropout: Fraction
    shape: BertShape | None = None
    tokenizer: str = ""


class CompactWordEncoder(PublishedEncoder):
    """Reads a window as one sequence. A position's vector is the mean of its pieces' states.

    The embeddings of the pieces stay as they were published, so that a word that training lacked
    still lies near those that it had.
    """

    settings_type = CompactSettings
    group = "lexical"

    def __init__(self, settings: CompactSettings, text: str, per_word: bool) -> None:
        super().__init__(settings, text, per_word)
        if settings.shape is None:
            raise ValueError("the encoder has no shape")
        shape = settings.shape
        self.shape = shape
        self.width = shape.width
        self.tokenizer = hugging_face.read_tokenizer(settings.tokenizer)
        self.pieces = nn.Embedding.from_pretrained(torch.zeros(shape.vocabulary, shape.width))
        self.places = nn.Parameter(torch.zeros(_MAX_TOKENS, shape.width))
        self.marks = nn.Parameter(torch.zeros(_NUM_MARKS, shape.width))
        self.norm = nn.LayerNorm(shape.width, NORM_EPSILON)
        self.layers = nn.ModuleList(
            BertLayer(shape.width, shape.heads, shape.inner_width, settings.dropout)
            for _ in range(settings.layers)
        )

    @classmethod
    def fit(
        cls, settings: CompactSettings, train: Sequence[Positions], text: str, per_word: bool
    ) -> CompactSettings:
        """Fetches the model's sizes and tokenizer, so that they are stored with it."""
        from transformers import AutoTokenizer

        with hugging_face.fetching("lexical.model", settings.model):
            config = hugging_face.architecture_of(settings.model)
            tokenizer = AutoTokenizer.from_pretrained(settings.model, trust_remote_code=False)
        is_bert = config["model_type"] == "bert" and config["hidden_act"] == "gelu"
        if not is_bert or config["max_position_embeddings"] < _MAX_TOKENS:
            raise ProsactError(
                f"lexical.model={settings.model} is not a plain BERT. Use lexical=transformer."
            )
        if not 0 <= settings.layers <= config["num_hidden_layers"]:
            raise ProsactError(
                f"lexical.layers={settings.layers} is not valid. "
                f"{settings.model} allows from 0 to {config['num_hidden_layers']}."
            )
        shape = BertShape(
            vocabulary=config["vocab_size"],
            width=config["hidden_size"],
            heads=config["num_attention_heads"],
            inner_width=config["intermediate_size"],
            opener=tokenizer.cls_token_id,
            separator=tokenizer.sep_token_id,
        )
        return replace(
            settings,
            model=hugging_face.public_name(settings.model),
            shape=shape,
            tokenizer=tokenizer.backend_tokenizer.to_str(),
        )

    @torch.no_grad()
    def weights_from(self, published: Any) -> dict[str, Tensor]:
        """The published embeddings and first layers."""
        embeddings = published.embeddings
        first_segment = embeddings.token_type_embeddings.weight[0]
        weights = {
            "pieces.weight": embeddings.word_embeddings.weight,
            "places": embeddings.position_embeddings.weight[:_MAX_TOKENS] + first_segment,
            **embeddings.LayerNorm.state_dict(prefix="norm."),
        }
        for number, layer in enumerate(published.encoder.layer[: len(self.layers)]):
            for name, weight in layer_weights_from(layer.state_dict()).items():
                weights[f"layers.{number}.{name}"] = weight
        return weights

    def pretrained_parameters(self) -> list[nn.Parameter]:
        """All but the marks."""
        return [parameter for parameter in self.parameters() if parameter is not self.marks]

    def prepare(self, positions: Positions) -> Columns:
        """Each position's `tokens`, and for each token a row of boolean `marks`."""
        words = positions.conversation.words
        # A position without words, such as a laugh, is read as one empty word.
        texts = np.array([words[index].text for index in positions.words.values], dtype=object)
        lengths = positions.words.lengths
        texts = np.insert(texts, positions.words.offsets[:-1][lengths == 0], "")
        word_offsets = np.append(0, np.maximum(lengths, 1).cumsum())

        distinct = {text: number for number, text in enumerate(dict.fromkeys(texts))}
        numbers = np.array([distinct[text] for text in texts], dtype=np.int64)
        pieces_of_distinct = [self._pieces_of(text) for text in distinct]
        pieces = Spans.of([pieces_of_distinct[number] for number in numbers])
        offsets = pieces.offsets[word_offsets]

        marks = np.zeros((len(pieces.values), _NUM_MARKS), dtype=bool)
        spelling = read_spelling(list(distinct), np.bincount(numbers), self.text)
        marks[pieces.offsets[1:] - 1, :NUM_PUNCTUATION_KINDS] = spelling.punctuation[numbers]
        marks[pieces.offsets[:-1], _CAPITAL] = spelling.capitals[numbers]
        marks[offsets[:-1], _STARTS_POSITION] = not self.per_word
        starts_turn = positions.cues.get("turn_starts", positions.contexts)
        marks[offsets[:-1], _STARTS_TURN] = starts_turn > 0
        marks[offsets[1:] - 1, _ENDS_TURN] = positions.cues.get("turn_ends", 0) > 0
        return {
            "tokens": Spans(pieces.values.astype(np.int32), offsets),
            "marks": Spans(marks, offsets),
        }

    def _pieces_of(self, word: str) -> list[int]:
        """Apostrophes and hyphens would each take a token, and say little."""
        letters = _NOT_LETTERS.sub(" ", spoken(word))
        pieces = self.tokenizer.encode(letters, add_special_tokens=False).ids
        return pieces or [self.shape.separator]

    def forward(self, inputs: dict[str, Tensor], windows: list[int]) -> Tensor:
        """The vectors, of shape (positions, width)."""
        tokens = inputs["tokens"]
        embeddings = self.pieces(tokens) + inputs["marks"].to(self.marks.dtype) @ self.marks
        room = _MAX_TOKENS - 1  # the opener takes one place
        token_counts = sequence_lengths(inputs["tokens_host_lengths"].tolist(), windows, room)
        states = self._states(embeddings, np.array(token_counts))

        lengths = inputs["tokens_lengths"]
        position_numbers = torch.arange(len(lengths), device=tokens.device)
        position_of_token = position_numbers.repeat_interleave(lengths, output_size=len(tokens))
        sums = states.new_zeros(len(lengths), self.width).index_add(0, position_of_token, states)
        return sums / lengths[:, None]

    def _states(self, embeddings: Tensor, token_counts: np.ndarray) -> Tensor:
        """Each token's final state. `token_counts` says how the tokens divide into sequences."""
        lengths = token_counts + 1  # with the opener
        longest = _rounded_up(lengths.max(), _LENGTH_STEP)
        mask = np.arange(longest) < lengths[:, None]
        rows = (mask.cumsum() - 1).reshape(mask.shape)
        # The spare rows at the end are more openers, whose states nothing reads.
        num_spare_rows = _rounded_up(lengths.sum(), _ROW_STEP) - lengths.sum()
        cells = np.pad(np.flatnonzero(mask), (0, num_spare_rows))
        places = cells % longest
        is_token = places > 0
        sources = is_token.cumsum() * is_token  # the opener's embedding will be in row 0
        host_arrays = [sources, places, np.flatnonzero(is_token), rows, mask, cells]
        source_rows, place_rows, token_rows, *grid = copy_to_device(host_arrays, embeddings.device)

        opener = self.pieces.weight[self.shape.opener][None]
        states = torch.cat([opener, embeddings]).index_select(0, source_rows)
        states = self.norm(states + self.places.index_select(0, place_rows))
        with self._precision(states):
            for layer in self.layers:
                states = layer(states, SequenceGrid(*grid))
        return states.index_select(0, token_rows)

    def _precision(self, states: Tensor) -> AbstractContextManager:
        """Bfloat16 predicts three times as fast. In training, `trainer.precision` decides."""
        in_integers = any(getattr(part, "in_integers", False) for part in self.layers.modules())
        if not (self.training or in_integers) and states.is_cpu and has_fast_bfloat16("cpu"):
            return torch.autocast("cpu", torch.bfloat16)
        return nullcontext()


def _rounded_up(number: int, step: int) -> int:
    return math.ceil(number / step) * step


Encoder = CompactWordEncoder
