"""The readers, and the choice among them. A new format is one module and one line here."""

from collections.abc import Callable
from dataclasses import dataclass

from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.formats.captions import reading as captions
from prosact.formats.captions import substation
from prosact.formats.installed import GROUP, installed, registered
from prosact.formats.markup import reading as markup
from prosact.formats.markup.layouts import XmlLayout
from prosact.formats.nist import ctm, hub4, nbest, rttm, stm
from prosact.formats.notation.conventions import NO_NOTATION
from prosact.formats.segments import Segment
from prosact.formats.source import Fit, Source
from prosact.formats.structured import reading as structured
from prosact.formats.structured.layouts import Layout
from prosact.formats.tables import reading as tables
from prosact.formats.text import chat
from prosact.formats.text import reading as text
from prosact.formats.tiers import elan, textgrid, transcriber


@dataclass(frozen=True)
class Reader:
    """A format that can be read.

    Attributes:
        name: What `--format` calls it. Each of its suffixes is a name too.
        title: What the summary calls it.
        suffixes: Its usual suffixes, in lower case.
        fit: Says how well a file fits it.
        read: Reads a file, or raises a `FileError`.
        options: Which of `columns` and `tiers` it follows.
        notation: The convention that its words follow. By default each file shows which.
    """

    name: str
    title: str
    suffixes: tuple[str, ...]
    fit: Callable[[Source], Fit]
    read: Callable[[Source], list[Conversation] | list[Segment]]
    options: tuple[str, ...] = ()
    notation: str | None = None


# Of readers that fit equally well, the one with the file's suffix wins, and then the first.
READERS = (
    Reader(
        "json", "JSON", (".jsonl", ".json", ".json3"), structured.fit, structured.read, ("columns",)
    ),
    Reader("textgrid", "TextGrid", (".textgrid",), textgrid.fit, textgrid.read, ("tiers",)),
    Reader("elan", "ELAN", (".eaf",), elan.fit, elan.read, ("tiers",)),
    Reader("transcriber", "Transcriber", (".trs",), transcriber.fit, transcriber.read),
    Reader("xml", "XML", (".exb", ".tei", ".ttml", ".dfxp"), markup.fit, markup.read, ("tiers",)),
    Reader("hub4", "Hub-4 SGML", (".sgml", ".sgm"), hub4.fit, hub4.read, notation=NO_NOTATION),
    Reader("ass", "SubStation subtitles", (".ass", ".ssa"), substation.fit, substation.read),
    Reader("chat", "CHAT", (".cha",), chat.fit, chat.read, notation="chat"),
    Reader("captions", "captions", (".srt", ".vtt", ".sbv"), captions.fit, captions.read),
    Reader("rttm", "RTTM", (".rttm",), rttm.fit, rttm.read, notation=NO_NOTATION),
    Reader("nbest", "an n-best list", (".nbest",), nbest.fit, nbest.read, notation=NO_NOTATION),
    Reader("ctm", "CTM", (".ctm",), ctm.fit, ctm.read, notation=NO_NOTATION),
    Reader("table", "a table", tables.SUFFIXES, tables.fit, tables.read, ("columns", "tiers")),
    Reader("stm", "STM", (".stm",), stm.fit, stm.read, notation=NO_NOTATION),
    Reader("text", "plain text", (".txt", ".docx", ".odt", ".rtf", ".trn"), text.fit, text.read),
    Reader("prose", "prose", (), text.never_fits, text.read_prose, notation=NO_NOTATION),
)


def all_readers() -> list[Reader]:
    """The readers of installed packages, and then prosact's own."""
    for name, plugin in registered().items():
        if not isinstance(plugin, Reader | Layout | XmlLayout):
            raise ProsactError(
                f"The entry point {name} in {GROUP} is no Reader, Layout or XmlLayout. "
                "Mend its package, or uninstall it."
            )
    return [*installed(Reader), *READERS]


def reader_named(name: str) -> Reader:
    """The reader with a name or a suffix. Raises a `ProsactError` if there is none."""
    key = name.lower().removeprefix(".")
    for reader in all_readers():
        if key == reader.name or f".{key}" in reader.suffixes:
            return reader
    names = ", ".join(reader.name for reader in all_readers())
    raise ProsactError(f"--format {name} is not known. Choose from: {names}.")


def best_reader(source: Source) -> Reader:
    """The reader that fits a file best."""
    ranks = {}
    for reader in all_readers():
        has_suffix = source.suffix in reader.suffixes
        fit = max(reader.fit(source), Fit.SUFFIX if has_suffix else Fit.NONE)
        if fit is Fit.CERTAIN:
            return reader
        ranks[reader] = (fit, has_suffix)
    return max(ranks, key=ranks.__getitem__)
