"""The SGD reader, the slots task and its scores, and the simulated user."""

import json
from dataclasses import replace

import pytest

from prosact import Conversation, Unit
from prosact.conversation.frames import Act, SlotSpan, acts_of, slot_spans, tagged_words
from prosact.corpora.loading import load_corpus
from prosact.dialog import EMBEDDED, Dialog, open_dialog
from prosact.dialog.evaluation.scorer import Bench
from prosact.inference.folder import load_system
from prosact.metrics import score
from prosact.tasks.slots import SlotsTask

SCHEMA = {
    "service_name": "Music_2",
    "slots": [
        {"name": name, "is_categorical": False, "possible_values": []}
        for name in ("song_name", "artist", "genre")
    ],
    "intents": [
        {
            "name": "LookupMusic",
            "is_transactional": False,
            "required_slots": [],
            "optional_slots": {"artist": "dontcare", "genre": "dontcare"},
            "result_slots": ["song_name", "artist", "genre"],
        },
        {
            "name": "PlayMedia",
            "is_transactional": True,
            "required_slots": ["song_name"],
            "optional_slots": {},
            "result_slots": ["song_name"],
        },
    ],
}


def sgd_dialog(number, song, artist):
    """A search, an offer, and a request to play it."""

    def turn(speaker, utterance, acts, **frame):
        actions = [{"act": act, "slot": slot, "values": values} for act, slot, values in acts]
        frame = {"actions": actions, "slots": [], **frame}
        return {"speaker": speaker, "utterance": utterance, "frames": [frame]}

    request = f"Find songs by {artist}."
    turns = [
        turn(
            "USER",
            request,
            [("INFORM", "artist", [artist]), ("INFORM_INTENT", "intent", ["LookupMusic"])],
            slots=[{"slot": "artist", "start": 14, "exclusive_end": len(request) - 1}],
            state={"active_intent": "LookupMusic", "slot_values": {"artist": [artist]}},
        ),
        turn(
            "SYSTEM",
            f"How about {song}?",
            [("OFFER", "song_name", [song])],
            service_results=[{"song_name": song, "artist": artist, "genre": "Pop"}],
        ),
        turn(
            "USER",
            "Yes,play it.",
            [("SELECT", "", []), ("INFORM_INTENT", "intent", ["PlayMedia"])],
            state={
                "active_intent": "PlayMedia",
                "slot_values": {"artist": [artist], "song_name": [song]},
            },
        ),
    ]
    return {"dialogue_id": f"900_{number}", "services": ["Music_2"], "turns": turns}


@pytest.fixture
def sgd(tmp_path):
    folder = tmp_path / "sgd" / "train"
    folder.mkdir(parents=True)
    songs = ["Low Tide", "Undertow", "Glass Hour", "Salt Road", "Night Bus", "Red Kite", "Old Rope"]
    artists = ["Mina Adeyemi", "Ironwick", "Elin Marsh", "Vantablue", "Ines Varga", "Kumo", "Tova"]
    dialogs = list(map(sgd_dialog, range(7), songs, artists))
    (folder / "schema.json").write_text(json.dumps([SCHEMA]))
    (folder / "dialogues_001.json").write_text(json.dumps(dialogs))
    return folder.parent


def dialogs_in(root):
    splits = load_corpus({"name": "sgd", "root": root})
    return sorted((item for split in splits.values() for item in split), key=lambda item: item.id)


def test_the_reader_turns_characters_into_words(sgd):
    dialog = dialogs_in(sgd)[0]
    request, offer, choice = dialog.units
    assert slot_spans(dialog, request) == [SlotSpan("artist", 3, 5)]
    assert (request.label, offer.label, choice.label) == ("LookupMusic", None, "PlayMedia")
    assert acts_of(offer) == [Act("OFFER", "song_name", "Low Tide")]
    assert [dialog.words[index].text for index in choice.words] == ["Yes,", "play", "it."]


def test_the_real_corpus_has_its_splits(corpora):
    splits = load_corpus({"name": "sgd", "root": corpora / "sgd"})
    assert [len(splits[split]) for split in ("train", "dev", "test")] == [518, 80, 100]


def test_the_model_is_shown_none_of_the_users_labels(sgd):
    hidden = SlotsTask().without_reference(dialogs_in(sgd)[0])
    request, offer, choice = hidden.units
    assert not any(word.extra for word in hidden.words)
    assert not (request.label or request.extra or choice.label or choice.extra)
    assert acts_of(offer)


def test_slot_f1_counts_exact_spans_only():
    def turn(intent, *spans):
        words = tagged_words(["play", "low", "tide", "by", "the", "moorings"], spans, "user")
        return Conversation("a", tuple(words), (Unit(tuple(range(6)), "user", intent),))

    reference = turn("Play", SlotSpan("song", 1, 3), SlotSpan("artist", 4, 6))
    spans = [SlotSpan("song", 1, 3), SlotSpan("genre", 3, 4), SlotSpan("artist", 5, 6)]
    scores = score([reference], [turn("Find", *spans)])
    assert scores["slot_f1"] == pytest.approx(2 * 1 / (2 + 3))
    assert scores["intent_accuracy"] == 0


@pytest.fixture
def bench(sgd):
    return Bench(load_system(EMBEDDED / "model"), load_corpus({"name": "sgd", "root": sgd}))


def test_the_state_is_tracked_without_reading_the_references(sgd, bench):
    dialog = dialogs_in(sgd)[0]
    assert list(bench.track(dialog)) == [True, True]
    last = dialog.units[-1]
    other_state = replace(last, extra={**last.extra, "state": {"artist": ["Mina Adeyemi"]}})
    changed = replace(dialog, units=(*dialog.units[:-1], other_state))
    assert list(bench.track(changed)) == [True, False]


def test_a_system_that_plays_the_wrong_item_completes_no_request(sgd, bench, monkeypatch):
    def completed():
        outcomes = bench.simulate(dialogs_in(sgd), tasks=3)
        return {outcome.kind.name for outcome in outcomes if outcome.is_complete}

    assert {"BY_NAME", "ONE_CONSTRAINT"} <= completed()
    respond = Dialog.respond

    def play_another(self, text):
        reply = respond(self, text)
        wrong = {"item": {"song_name": "Other", "artist": "Other", "genre": "Other"}}
        return replace(reply, action=reply.action and reply.action | wrong)

    monkeypatch.setattr(Dialog, "respond", play_another)
    assert completed() <= {"QUESTION", "QUERY"}


def test_from_a_corpus_to_a_dialog(cli, sgd, tmp_path):
    quick = ["trainer.max_epochs=1", "augment.copies=2", "scorers.dialog.tasks=1"]
    cli("train", "experiment=weng2005_dialog", f"data.root={sgd}", "output_dir=run", *quick)
    scores = json.loads((tmp_path / "run" / "metrics.json").read_text())["test"]
    assert {"intent_accuracy", "slot_f1", "joint_goal", "task_completion"} <= scores.keys()
    assert "7 items" in cli("prepare", "sgd", "--root", sgd, "-o", "items.ttl")
    dialog = open_dialog(tmp_path / "run", tmp_path / "items.ttl")
    assert dialog.respond("play Glass Hour").action["item"]["artist"] == "Elin Marsh"
