"""`prosody=whisper`. These tests download whisper-tiny."""

from dataclasses import replace

import numpy as np
import pytest
import torch
from support import QUICK, ROOT, metrics_of

import prosact
from prosact import Conversation, Unit, Word
from prosact.conversation import AudioSource
from prosact.neural.batch import Prepared, Window, collate
from prosact.neural.encoders.audio import whisper_reading
from prosact.neural.encoders.audio.whisper import WhisperEncoder, WhisperSettings
from prosact.neural.encoders.audio.whisper_reading import MARKS, TimedWords, WhisperReader
from prosact.tasks.segment import BoundaryTask
from prosact.tasks.tag import TagTask

TINY = "openai/whisper-tiny"
RECORDING = AudioSource(ROOT / "examples" / "sample.m4a")
SAID = "so did you finish the slides for friday i have most of them the results are still missing"
# Even times, with no pauses, so that only the sound can tell where the sentences end.
WORDS = tuple(
    Word(text, "A", 0.3 + 0.37 * number, 0.3 + 0.37 * (number + 1))
    for number, text in enumerate(SAID.split())
)


def built(model):
    settings = WhisperSettings(str(model), "en", ["frames", "decoder", "marks"], 8, 0.0)
    encoder = WhisperEncoder(WhisperEncoder.fit(settings, [], "spoken", True), "spoken", True)
    encoder.load_pretrained(settings)
    return encoder.eval()


@pytest.fixture(scope="module")
def encoder():
    return built(TINY)


@pytest.fixture(scope="module")
def shrunk_whisper(tmp_path_factory):
    from transformers import AutoConfig, AutoModel, AutoTokenizer

    sizes = {"d_model": 6, "encoder_attention_heads": 1, "decoder_attention_heads": 1}
    sizes |= {"encoder_layers": 1, "decoder_layers": 1, "encoder_ffn_dim": 4, "decoder_ffn_dim": 4}
    folder = tmp_path_factory.mktemp("whisper")
    AutoModel.from_config(AutoConfig.from_pretrained(TINY, **sizes)).save_pretrained(folder)
    AutoTokenizer.from_pretrained(TINY).save_pretrained(folder)
    return folder


def test_whisper_hears_where_the_sentences_end(encoder):
    talk = Conversation("sample", WORDS, audio=(RECORDING,))
    marks = encoder.prepare(BoundaryTask().positions(talk))["marks"].values
    texts = np.array(SAID.split())
    stop, question = np.exp(marks[:, [MARKS.index("."), MARKS.index("?")]]).T
    likeliest_ends = texts[np.argsort(stop + question)[-3:]]
    assert set(likeliest_ends) == {"friday", "them", "missing"}
    assert texts[question > 0.5].tolist() == ["friday"]


def test_the_transcripts_punctuation_does_not_reach_whisper(encoder):
    written = tuple(replace(word, text=f"{word.text.title()}?") for word in WORDS)
    marks = [
        encoder.prepare(BoundaryTask().positions(Conversation("a", words, audio=(RECORDING,))))
        for words in (WORDS, written)
    ]
    np.testing.assert_array_equal(marks[0]["marks"].values, marks[1]["marks"].values)


def test_a_unit_gets_its_last_words_vector_and_none_without_audio(encoder):
    units = (Unit(tuple(range(8))), Unit(()), Unit(tuple(range(8, 13))))
    talk = Conversation("sample", WORDS, units, audio=(RECORDING,))

    def vectors(positions):
        prepared = Prepared(positions, {"whisper": encoder.prepare(positions)})
        batch = collate([Window(prepared, 0, len(positions))])
        return encoder(batch.inputs["whisper"], batch.windows)

    by_word = vectors(BoundaryTask().positions(talk))
    expected = torch.stack([by_word[7], torch.zeros(8), by_word[12]])
    assert by_word[7].any()
    torch.testing.assert_close(vectors(TagTask().positions(talk)), expected)
    assert not vectors(TagTask().positions(replace(talk, audio=()))).any()


@pytest.mark.parametrize(
    ("text", "seconds_a_word"), [("so", 0.4), ("antidisestablish", 0.01), ("a", 50)]
)
def test_passages_cover_all_words_and_fit_what_whisper_takes(encoder, text, seconds_a_word):
    start = np.arange(600) * seconds_a_word
    words = TimedWords([text] * 600, start, start + seconds_a_word)
    reader = WhisperReader(encoder.model, encoder._tokenizer, encoder.settings.prefix)
    passages = list(reader._passages(words))
    np.testing.assert_array_equal(np.concatenate([passage.start for passage in passages]), start)
    for passage in passages:
        assert len(passage.texts) == 1 or passage.end[-1] - passage.start[0] <= 28 + 1e-6
        assert sum(map(reader._most_tokens, passage.texts)) <= 448 - 4


def test_frames_are_averaged_over_a_stretch():
    layers = torch.arange(100.0).reshape(1, 100, 1)  # 50 frames a second
    means = whisper_reading._mean_states(layers, np.array([0.1, 1.0, 9]), np.array([0.2, 1.0, 10]))
    assert means.flatten().tolist() == [7, 50, 99]


def test_a_run_stands_alone_and_uses_the_audio(cli, shrunk_whisper, demo, tmp_path):
    choice = ["task=joint", "prosody=whisper", f"prosody.model={shrunk_whisper}"]
    cli("train", *choice, *QUICK, "output_dir=run")
    assert str(shrunk_whisper) not in (tmp_path / "run" / "model" / "model.json").read_text()
    cli("evaluate", "model_dir=run", "output_dir=again")
    assert metrics_of(tmp_path / "again") == metrics_of(tmp_path / "run")
    model = prosact.load("run")
    talk = demo["test"][0]
    assert model.predict(talk).units != model.predict(replace(talk, audio=())).units


@pytest.mark.parametrize(
    ("override", "message"),
    [
        ("prosody.model=sentence-transformers/all-MiniLM-L6-v2", "is not a Whisper model"),
        ("prosody.language=klingon", "prosody.language=klingon is not known"),
        ("prosody.inputs=[]", "prosody.inputs"),
    ],
)
def test_bad_settings(cli, override, message):
    choice = ["prosody=whisper", f"prosody.model={TINY}", override]
    assert message in cli("train", *choice, fails=True)
