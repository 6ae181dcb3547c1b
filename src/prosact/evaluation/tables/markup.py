"""Writes a table as Markdown, LaTeX or CSV, in which users' text stays text."""

import csv
import io
import re
from collections.abc import Callable, Sequence

from prosact.evaluation.tables.layout import Column
from prosact.formats.tables.delimited import FORMULA

# Line ends, other control characters, and halves of surrogate pairs.
_UNPRINTABLE = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff]")

# An underscore within a word, and brackets that no address follows, are plain text already.
_MARKDOWN_SPECIAL = re.compile(r"[\\`*|$~]|(?<![^\W_])_|_(?![^\W_])|\](?=[(\[])")
_HTML_ENTITIES = str.maketrans({"&": "&amp;", "<": "&lt;", ">": "&gt;"})

_LATEX_ESCAPES = str.maketrans(
    {character: f"\\{character}" for character in "#$%&_{}"}
    | {
        "\\": r"\textbackslash{}",
        "~": r"\textasciitilde{}",
        "^": r"\textasciicircum{}",
        "<": r"\textless{}",
        ">": r"\textgreater{}",
        "|": r"\textbar{}",
        '"': r"\texttt{\char34}",
        "`": r"\textasciigrave{}",
        "±": r"$\pm$",
    }
)


def as_markdown(columns: Sequence[Column], notes: Sequence[str]) -> str:
    """A pipe table, with the notes in a paragraph below it."""
    header, *body = _lines(columns, lambda text, _: _markdown_text(text))
    rule = ["--:" if column.holds_figures else "---" for column in columns]
    lines = [f"| {' | '.join(cells)} |" for cells in (header, rule, *body)]
    if notes:
        lines += ["", *map(_markdown_text, notes)]
    return "\n".join(lines) + "\n"


def as_latex(columns: Sequence[Column], notes: Sequence[str]) -> str:
    """A `tabular` that needs no package, with the notes as comments below it."""
    header, *body = [" & ".join(cells) + r" \\" for cells in _lines(columns, _latex_text)]
    alignment = "".join("r" if column.holds_figures else "l" for column in columns)
    lines = [rf"\begin{{tabular}}{{{alignment}}}", r"\hline", header, r"\hline", *body, r"\hline"]
    lines.append(r"\end{tabular}")
    lines += [f"% {_latex_text(note, is_figure=False)}" for note in notes]
    return "\n".join(lines) + "\n"


def as_csv(columns: Sequence[Column]) -> str:
    """Comma-separated values, in which a spreadsheet finds no formula to run."""
    output = io.StringIO()
    writer = csv.writer(output, lineterminator="\n")
    writer.writerow(_guarded(column.title) for column in columns)
    for cells in zip(*(column.cells for column in columns), strict=True):
        writer.writerow(_guarded(cell) if isinstance(cell, str) else cell for cell in cells)
    return output.getvalue()


def _lines(columns: Sequence[Column], escape: Callable[[str, bool], str]) -> list[Sequence[str]]:
    """The header, and then the body, line by line."""
    by_column = []
    for column in columns:
        cells = [escape(str(cell or ""), column.holds_figures) for cell in column.cells]
        by_column.append([escape(column.title, False), *cells])
    return list(zip(*by_column, strict=True))


def _on_one_line(text: str) -> str:
    return _UNPRINTABLE.sub(" ", text)


def _markdown_text(text: str) -> str:
    return _MARKDOWN_SPECIAL.sub(r"\\\g<0>", _on_one_line(text)).translate(_HTML_ENTITIES)


def _latex_text(text: str, is_figure: bool) -> str:
    text = _on_one_line(text).translate(_LATEX_ESCAPES)
    if is_figure:
        return text.replace("-", "$-$")
    text = re.sub("-(?=-)", "-{}", text)  # two hyphens would become a dash
    # After the \\ that ends a line, a bracket or a star would be read as its argument.
    return "{}" + text if text.lstrip().startswith(("[", "*")) else text


def _guarded(text: str) -> str:
    text = _on_one_line(text)
    return f"'{text}" if FORMULA.match(text) else text
