import pytest

import prosact
from prosact import Conversation, Word
from prosact.inference.language import is_foreign

GERMAN = "Kommst du morgen auch ins Büro? Ich weiß es noch nicht."


def words_of(text):
    return tuple(map(Word, text.split()))


@pytest.mark.parametrize(
    "text",
    [
        GERMAN,
        "Okay okay, wo ist der Bahnhof?",
        "tu viens demain au bureau je ne sais pas encore",
        "¿Vienes mañana a la oficina? Todavía no lo sé.",
        "Ты придёшь завтра?",
        "明日は会社に来ますか",
    ],
)
def test_other_languages_are_noticed(text):
    assert is_foreign(words_of(text))


@pytest.mark.parametrize(
    "text",
    [
        "",
        "12 34 56 78 90 12 34 56 78 90",
        "Ja.",
        "Okay. Mhm. Oh, okay. Uh-huh.",
        "set a timer to ten minutes",
        "Did you ask Jürgen Müller about the Zürich office?",
        "quarterly revenue increased seven percent year over year",
    ],
)
def test_english_and_too_little_text_are_not(text):
    assert not is_foreign(words_of(text))


def test_an_english_opening_does_not_hide_the_rest():
    assert is_foreign(words_of("thank you for that " * 20 + f"{GERMAN} " * 900))


def test_a_shipped_model_says_so_once(caplog):
    model = prosact.load("icsi")
    words = words_of(GERMAN)
    model.predict([Conversation("a", words), Conversation("b", words)])
    assert caplog.text.count("a and 1 more conversations have text that does not look like") == 1
    stream = model.stream()
    for word in words * 8:
        stream.push(word)
    assert caplog.text.count("The stream has text that does not look like English") == 1
