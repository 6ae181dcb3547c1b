"""The text of an HTML page, in the lines that a browser would show."""

import re
from collections import Counter
from pathlib import Path
from typing import Any

from prosact.formats.source import Source

_SIGNATURE = re.compile(
    r"(?is)\s*(?:<\?xml[^>]*>\s*)?(?:<!--.{0,2000}?-->\s*){0,9}"
    r"<(?:!doctype\s+html|html|head|body|meta)[\s>]"
)
_INVISIBLE = "script, style, noscript, template, svg, iframe, select, button, rt, rp"
_AROUND_THE_TEXT = "nav, aside, body > header, body > footer, figcaption, del, s, strike"
_BLOCKS = (
    "p, div, li, dt, dd, tr, table, blockquote, section, article, header, footer, center, address, "
    "pre, hr, h1, h2, h3, h4, h5, h6"
)
# These stand for the line breaks and tabs that count, while other white space is made one space.
_BREAK = "\ue000"
_TAB = "\ue001"
_MOST_PARAGRAPHS_IN_A_CELL = 6  # a cell with more only lays out the page
# noScribe wraps each segment in an anchor, whose name has its start and end in milliseconds.
_TIMED_ANCHOR = re.compile(r"ts_(\d{1,9})_(\d{1,9})(?:_.*)?")
_TIME = re.compile(r"\d{1,2}(?::\d\d){1,2}")
_ROUNDED_TIME = re.compile(r"\s*\[\d\d:\d\d:\d\d\]")


def is_web_page(text: str, path: Path) -> bool:
    """Whether a text opens as HTML does, or is named as HTML and opens with any tag."""
    is_named_so = path.suffix.lower() in (".html", ".htm") and text.lstrip().startswith("<")
    return is_named_so or bool(_SIGNATURE.match(text))


def web_page_source(markup: str, path: Path) -> Source:
    """A line for each paragraph, and for each row of a table, whose cells are parted by tabs."""
    from selectolax.lexbor import LexborHTMLParser

    page = LexborHTMLParser(markup)
    source = Source(path, "", is_document=True)
    if page.css_first("#editor button#join"):
        raise source.error("is a report of prosact's, for people to read. Write .jsonl to go on.")
    for node in reversed(page.css(_INVISIBLE)):  # the inner ones first
        node.decompose()
    for node in reversed(page.css(_AROUND_THE_TEXT)):
        source.leave_out("what stands around the text", *filter(None, [_one_line(node)]))
        node.decompose()
    _leave_out_headings(page, source)
    _mark_lines(page)
    text = " ".join(page.body.text().split()) if page.body else ""
    source.text = "\n".join(row.strip() for row in text.split(_BREAK)).replace(_TAB, "\t")
    return source


def _one_line(node: Any) -> str:
    return " ".join(node.text().replace(_BREAK, " ").split())


def _leave_out_headings(page: Any, source: Source) -> None:
    """A heading that comes again, or has a time or a colon, may name a speaker."""
    headings = page.css("h1, h2, h3")
    texts = list(map(_one_line, headings))
    counts = Counter(texts)
    if len(counts) < len(texts):
        return
    for node, text in reversed(list(zip(headings, texts, strict=True))):
        if text and not re.search(r"(?i)\d:\d\d|:$|transcript$", text):
            source.leave_out("the headings", text)
            node.decompose()


def _mark_lines(page: Any) -> None:
    for node in reversed(page.css("a[name^='ts_']")):
        times = _TIMED_ANCHOR.fullmatch(node.attributes.get("name") or "")
        if times:
            start, end = (int(digits) / 1000 for digits in times.groups())
            text = _ROUNDED_TIME.sub("", _one_line(node))
            node.replace_with(f"{_BREAK}[{start:.3f} --> {end:.3f}] {text}{_BREAK}")
    for node in page.css("span, a, time"):  # a style sheet sets these apart
        if node.child and node.child.is_text_node and _TIME.fullmatch(node.text(deep=False)):
            node.insert_before(" ")
            node.insert_after(" ")
    for node in page.css("br"):
        node.replace_with(_BREAK)
    for node in reversed(page.css("pre")):
        node.replace_with(_BREAK + node.text().replace("\n", _BREAK) + _BREAK)
    rows = [row for row in page.css("tr") if _is_row_of_data(row)]
    for node in page.css(_BLOCKS):
        node.insert_before(_BREAK)
        node.insert_after(_BREAK)
    for row in rows:
        row.replace_with(_TAB.join(map(_one_line, row.css("td, th"))))


def _is_row_of_data(row: Any) -> bool:
    cells = row.css("td, th")
    is_plain = not row.css_first("table")
    return is_plain and len(cells) > 1 and len(row.css("p")) <= _MOST_PARAGRAPHS_IN_A_CELL
