"""`lexical=compact`, and models that are stored in 8 bits."""

import numpy as np
import pytest
import torch

from prosact import Conversation, Unit, Word
from prosact.inference.quantisation import dequantised, quantised
from prosact.neural.batch import Prepared, Window, collate
from prosact.neural.encoders.text.compact import CompactSettings, CompactWordEncoder
from prosact.neural.encoders.text.spelling import read_spelling
from prosact.tasks.segment import JointTask
from prosact.tasks.tag import TagTask

MINI = "sentence-transformers/all-MiniLM-L6-v2"


@pytest.fixture(scope="module")
def encoder():
    settings = CompactSettings(MINI, layers=2, dropout=0.0)
    built = CompactWordEncoder(
        CompactWordEncoder.fit(settings, [], "written", True), "written", True
    )
    built.load_pretrained(settings)
    return built


def positions_of(*turns):
    words = [Word(text, speaker) for speaker, said in turns for text in said.split()]
    return JointTask().positions(Conversation("a", tuple(words)))


def encode(encoder, positions):
    prepared = Prepared(positions, {"words": encoder.prepare(positions)})
    batch = collate(
        [Window(prepared, chain.start, chain.stop) for chain in positions.chain_slices()]
    )
    return encoder(batch.inputs["words"], batch.windows)


@pytest.mark.parametrize(("training", "tolerance"), [(True, 1e-4), (False, 0.1)])
def test_states_equal_those_of_transformers(encoder, training, tolerance):
    from transformers import AutoModel, AutoTokenizer

    texts = ["is the red light on or off", "it is"]
    ours = encode(encoder.train(training), positions_of(*zip("AB", texts, strict=True)))
    peer = AutoModel.from_pretrained(MINI)
    expected = []
    for tokens in AutoTokenizer.from_pretrained(MINI)(texts)["input_ids"]:
        without_separator = torch.tensor([tokens[:-1]])
        expected.append(peer(without_separator, output_hidden_states=True).hidden_states[2][0, 1:])
    torch.testing.assert_close(ours, torch.cat(expected), atol=tolerance, rtol=0)


def test_punctuation_capitals_and_turns_are_marks_and_not_tokens(encoder):
    columns = encoder.prepare(positions_of(("A", "It's on?"), ("B", "No,"), ("A", "wa- ...")))
    tokens = [encoder.tokenizer.id_to_token(number) for number in columns["tokens"].values]
    names = np.array([",", ".", "?", "!", "-", "capital", "unit", "starts", "ends"])
    marks = [" ".join(names[row]) for row in columns["marks"].values]
    assert list(zip(tokens, marks, strict=True)) == [
        ("it", "capital starts"),
        ("s", ""),
        ("on", "? ends"),
        ("wa", "- starts"),
        ("[SEP]", "- ends"),
        ("no", ", capital starts ends"),
    ]


def test_capitals_of_names_without_punctuation_are_ignored(encoder):
    marks = [
        encoder.prepare(positions_of(("A", text)))["marks"].values
        for text in ("so I met Ana", "so i met ana")
    ]
    np.testing.assert_array_equal(*marks)


@pytest.mark.parametrize(
    ("text", "stops", "capitals"),
    [
        ("the l. c. d. of Mr. Lee's t.v. is on", [], []),
        ("So it is on and Ana left And so did I", [], ["So", "And"]),
        ("Take plan B. Ana agrees.", ["B.", "agrees."], ["Take", "B.", "Ana"]),
    ],
)
def test_which_stops_and_capitals_count(text, stops, capitals):
    words = np.array(text.split())
    spelling = read_spelling(words.tolist(), np.ones(len(words), dtype=int), "written")
    assert words[spelling.punctuation.any(axis=1)].tolist() == stops
    assert words[spelling.capitals].tolist() == capitals


def test_long_and_wordless_units_get_vectors(encoder):
    words = tuple(Word("unplugged") for _ in range(150))
    units = (Unit(()), Unit(tuple(range(150))), Unit(()))
    vectors = encode(encoder.eval(), TagTask().positions(Conversation("a", words, units)))
    assert vectors.shape == (3, 384) and vectors.isfinite().all()


def test_eight_bits_keep_each_row_to_half_a_step():
    torch.manual_seed(0)
    matrix = torch.randn(500, 200) * torch.rand(500, 1)
    matrix[0] = 0
    weights = {"large": matrix, "small": torch.randn(3, 3)}
    stored = quantised(weights)
    restored = dequantised(stored)
    assert stored["large"].dtype == torch.int8 and restored.keys() == weights.keys()
    assert torch.equal(restored["small"], weights["small"])
    half_steps = matrix.abs().amax(dim=1, keepdim=True) / 254
    assert ((restored["large"] - matrix).abs() <= half_steps * 1.001).all()
