"""The HTML reports, as a person reads and corrects them in Chromium and in Firefox.

The browsers are slow to start, so all their tests are in this one file.
"""

import re
from dataclasses import replace

import pytest
from support import QUICK, acts_of
from support.browser import open_browser
from support.containers import write_container
from support.sounds import voice

import prosact
from prosact import Conversation, Unit, Word
from prosact.conversation import AudioSource
from prosact.conversation.annotations import links_of
from prosact.conversation.checks import is_checked
from prosact.labels import LabelName
from prosact.report.transcript import write_report

AUDIO = "document.querySelector('audio')"
ACTS = {label: LabelName(label) for label in ("question", "statement", "backchannel")}
CAPTIONS = """WEBVTT

00:00:40.000 --> 00:00:45.000
<v Ana>Shall we start? I think so.

00:00:50.000 --> 00:00:52.000
<v Ben>Yes, let us.

00:29:35.000 --> 00:29:43.000
<v Ana>That is all for. Thanks to you all.

00:39:00.000 --> 00:39:02.000
<v Ben>Goodbye then.
"""


@pytest.fixture(scope="module", params=["chromium", "firefox"])
def browser(request, tmp_path_factory):
    with open_browser(request.param, tmp_path_factory.mktemp("browser")) as browser:
        yield browser


@pytest.fixture
def show(browser, tmp_path):
    """Writes a report and opens it. Its name is the test's, so that no two share a draft."""

    def show(*conversations, names=ACTS):
        page = tmp_path / f"{tmp_path.name}.html"
        write_report(conversations, page, names)
        open_report(browser, page)
        return page

    return show


def open_report(browser, page):
    browser.open(page)
    browser.wait_until("!document.getElementById('save').disabled")


def saved(browser, page):
    browser.click("#save")
    return prosact.read(browser.downloaded(f"{page.stem}.corrected.jsonl"))


def shown(browser, *cells):
    cells = cells or ("b", ".act", "[dir]")
    return list(
        zip(*(browser.texts(f".row > {cell}, .row > * > {cell}") for cell in cells), strict=True)
    )


def focused_text(browser):
    return browser.evaluate("document.activeElement.querySelector(':scope > [dir]')?.textContent")


def test_summary_timeline_filter_and_search(browser, show, call):
    page = show(call)
    assert not re.search(r"(src|href)=.?https?:", page.read_text())
    assert "words43" in browser.texts(".tables tr")

    browser.click("rect")
    assert focused_text(browser) == 'Café "now".'
    browser.click("nav input")
    assert browser.texts(".row [dir]") == ["Yes, I am.", "Good.", 'Café "now".']
    browser.press("k", "/")
    browser.write("cafe")
    assert browser.texts(".row [dir]") == ['Café "now".']
    browser.press("Enter", "Escape")
    assert len(browser.texts(".row")) == 3 and focused_text(browser) == 'Café "now".'


def test_a_line_plays_alone_and_the_highlight_follows_the_player(browser, show, call, tmp_path):
    recording = write_container(tmp_path / "a.wma", [voice(120, 48000, 8)], 48000)  # no browser's
    show(replace(call, audio=(AudioSource(recording),)))
    browser.wait_until(f"{AUDIO}.readyState")
    browser.click(".row", 3)
    browser.wait_until(f"{AUDIO}.played.length && {AUDIO}.paused")
    start, end, duration = browser.evaluate(
        f"[{AUDIO}.played.start(0), {AUDIO}.played.end(0), {AUDIO}.duration]"
    )
    assert start == pytest.approx(2.5, abs=0.01) and 3.25 <= end < 7
    assert duration == pytest.approx(8, abs=0.15)

    browser.evaluate(f"{AUDIO}.currentTime = 0.7")
    browser.wait_until("document.querySelector('.playing')?.textContent.includes('Yes')")
    browser.press("k", "k", "k", "Shift+ ")
    browser.wait_until(f"{AUDIO}.currentTime > 1")
    browser.press(" ")
    browser.wait_until(f"{AUDIO}.paused")
    assert browser.evaluate(f"{AUDIO}.currentTime") < 8


def test_corrections_by_mouse(browser, show, call):
    page = show(call)
    browser.type(".speakers input", "Dr <b>")
    browser.type(".speakers input", "Dr <b>", 1)
    assert "already" in browser.texts("#message")[0]
    browser.click("#correct")
    browser.click(".row", 1)
    browser.click("#editor .words button", 1)
    browser.click("#editor .acts button", 2)
    browser.type("#word input", "Yeah,")
    browser.click(".row", 2)
    browser.type("#new-speaker input", "C")
    browser.click(".row", 3)
    browser.click("#join")
    browser.type("#other-act input", "offer")
    assert focused_text(browser) == 'Good. Café "now".'
    browser.select(".speakers select", "C", 1)
    expected = [
        ("Dr <b>", "question", "Ready?"),
        ("C", "backchannel", "Yeah,"),
        ("C", "statement", "I am."),
        ("Dr <b>", "offer", 'Good. Café "now".'),
    ]
    assert shown(browser) == expected

    [corrected] = saved(browser, page)
    assert acts_of(corrected) == expected
    assert [unit.confidence for unit in corrected.units] == [0.75, None, None, None]
    assert list(map(is_checked, corrected.units)) == [False, True, False, True]
    assert [word.start for word in corrected.words] == [word.start for word in call.words]
    assert corrected.topics == call.topics


def test_corrections_by_keyboard_can_all_be_undone(browser, show, call):
    doubtful = replace(call.units[2], confidence=0.2, extra={"responds_to": 1, "id": 2**60 + 1})
    call = replace(call, units=(*call.units[:2], doubtful, call.units[3]))
    page = show(call, replace(call, id="raw", units=()))
    before = browser.texts(".row [dir]")
    browser.press("j", "Enter", "1", "Enter", "ArrowRight", "s")
    assert focused_text(browser) == "Yes,"
    browser.press("m", "ArrowRight", "e")
    browser.write("we")
    browser.press("Enter", "j", "p", "c", "j", "j", "2")
    assert browser.texts("#progress") == [f"3 of {len(before)} checked"]

    linked, raw = saved(browser, page)
    assert acts_of(linked)[1:3] == [
        ("B", "statement", "Yes, we am."),
        ("B", "backchannel", "Good."),
    ]
    assert links_of(linked) == [None, None, 1, None] and linked.units[2].extra["id"] == 2**60 + 1
    assert acts_of(raw) == [("A", "statement", "Ready?")] and raw.words == call.words

    browser.press(*["Control+z"] * 7)
    assert browser.texts(".row [dir]") == before and focused_text(browser) == "Ready?"
    assert saved(browser, page) == [call, replace(call, id="raw", units=())]
    browser.press("Control+y", "Control+Shift+Z", "?")
    assert focused_text(browser) is None and "Act: question" in browser.texts("#keys td")
    assert len(browser.texts(".row")) == len(before) + 1


def test_the_least_certain_lines_come_in_turn_until_they_are_checked(browser, show, call):
    units = zip(call.units, [0.9, 0.3, 0.2, 0.5], strict=True)
    show(replace(call, units=tuple(replace(unit, confidence=value) for unit, value in units)))
    visited = []
    for keys in ["n", "cn", "n", "n", "n"]:
        browser.press(*keys)
        visited.append(focused_text(browser))
    assert visited == ["Good.", "Yes, I am.", 'Café "now".', "Ready?", "Yes, I am."]


def test_typed_acts(browser, show, call):
    names = {"el.sug": LabelName("asks for a suggestion"), "off": LabelName("offer")}
    page = show(call, names=names)
    browser.press("j", "a")
    browser.write("left here")
    browser.click("#editor .acts button", 1)
    for typed in ["QUESTION", "Asks for a  suggestion", "aside"]:
        browser.press("j", "a")
        browser.write(typed)
        browser.press("Enter")
    assert browser.texts("nav label")[-1] == "aside 1"
    [corrected] = saved(browser, page)
    assert [unit.label for unit in corrected.units] == ["off", "question", "el.sug", "aside"]
    browser.click("nav input", 3)
    assert "aside" not in browser.texts(".row .act")


def test_a_line_of_captions_keeps_its_time_under_another_speaker(browser, show, tmp_path):
    (tmp_path / "a.vtt").write_text(CAPTIONS)
    [talk] = prosact.read(tmp_path / "a.vtt", segments=True)
    page = show(talk)
    browser.press("j", "m")
    assert "near enough" in browser.texts("#message")[0]
    browser.press("j", "j", *["ArrowRight"] * 4, "s", "j", "p")
    expected = [
        ("0:40", "Ana"),
        ("0:50", "Ben"),
        ("29:35", "Ana"),
        ("29:39", "Ben"),
        ("39:00", "Ben"),
    ]
    assert shown(browser, ":first-child", "b") == expected
    write_report(saved(browser, page), tmp_path / "again.html")
    open_report(browser, tmp_path / "again.html")
    assert shown(browser, ":first-child", "b") == expected


def test_a_double_click_joins_two_lines_and_a_split_puts_one_back(browser, show):
    words = tuple(
        Word(text, speaker, n, n + 1)
        for n, (text, speaker) in enumerate(zip("abcd", "ABAA", strict=True))
    )
    show(Conversation("a", words, tuple(Unit((n,)) for n in range(4))))
    browser.press("j", "c")
    browser.click("#join", times=2)
    assert browser.texts(".row [dir]") == ["a c", "b", "d"]
    browser.click("#editor .words button", 1)
    assert browser.texts(".row [dir]") == ["a", "b", "c", "d"]


def test_a_draft_outlives_a_save_and_a_reload_with_its_history(browser, show, call):
    page = show(call)
    browser.press("j", "2", "j", "1", "Control+z", "Control+s")
    open_report(browser, page)
    assert browser.texts(".row .act")[:2] == ["statement", "statement"]
    browser.press("Control+y")
    browser.click("#correct")
    browser.click("#reset")
    assert browser.texts(".row .act")[:2] == ["question", "statement"]
    browser.click("#undo")
    assert browser.texts(".row .act")[:2] == ["statement", "question"]


def test_a_draft_outlives_a_crash(browser, show, call):
    page = show(call)
    browser.press("j", "2")
    browser.wait_until("document.getElementById('draft').textContent.includes('kept')")
    browser.kill()
    browser.start()
    open_report(browser, page)
    assert browser.texts(".row .act")[0] == "statement"


def test_two_hours_of_markup_stay_text_and_fit_a_phone(browser, show):
    text = "</span><script>window.hit=1</script><img src=x onerror=window.hit=1>\"'"
    words = tuple(
        Word(text if n == 0 else "word", text if n % 16 < 8 else "B", n * 0.3, n * 0.3 + 0.25)
        for n in range(24_000)
    )
    units = tuple(
        Unit(tuple(range(n, n + 8)), label=text if n == 0 else "act")
        for n in range(0, len(words), 8)
    )
    page = show(Conversation(text, words, units))
    browser.press("j", "c")
    assert browser.texts("#editor .words button")[0] == text
    assert browser.evaluate("document.querySelectorAll('.row').length") == len(units)
    assert browser.evaluate("document.querySelector('img')") is None
    assert focused_text(browser).startswith(text) and page.stat().st_size < 2e6
    assert browser.overflow_at(360) == 0


def test_a_run_report_has_every_section_and_fits_a_phone(browser, trained):
    browser.open(trained("task=tag", *QUICK) / "report.html")
    headings = "[...document.querySelectorAll('h2')].map(item => item.firstChild.data.trim())"
    assert browser.evaluate(headings) == [
        "Scores",
        "Learning curves",
        "Labels",
        "Confusion matrix",
        "The most confident errors",
    ]
    text = browser.evaluate("document.body.innerText")
    assert "majority baseline" in text and "the weights of epoch 1" in text
    assert browser.overflow_at(360) == 0
