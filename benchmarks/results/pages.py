"""Fills the generated blocks of the README and the manual.

A block stands between `<!-- generated: NAME -->` and `<!-- end -->`, in any page.
"""

import re
from collections.abc import Mapping
from functools import partial
from pathlib import Path

import jinja2

from benchmarks.results.figures import NOT_MEASURED, NOT_RUN, Figures
from benchmarks.results.plans import all_plans
from prosact.base.storage import write_text

ROOT = Path(__file__).parents[2]
BLOCK = re.compile(r"<!-- generated: (?P<name>\w+) -->(?P<text>.*?)<!-- end -->", re.DOTALL)


def pages() -> list[Path]:
    """The README and every page of the manual."""
    return [ROOT / "README.md", *sorted((ROOT / "docs").rglob("*.md"))]


def blocks_of_figures(runs_folder: Path) -> dict[str, str]:
    """The text of each block of the plans, by its name."""
    blocks = {}
    for plan in all_plans():
        figures = Figures(plan, runs_folder)
        for name, source in plan.templates.items():
            template = jinja2.Template(source, undefined=jinja2.StrictUndefined, trim_blocks=True)
            blocks[name] = _rendered(template, figures)
    return blocks


def _rendered(template: jinja2.Template, figures: Figures) -> str:
    """A first pass counts the block's intervals, and the second corrects for their number."""
    functions = {name: getattr(figures, name) for name in Figures.FOR_TEMPLATES}
    intervals = []

    def collect(*runs: str, **options: int) -> None:
        intervals.append(figures.interval(*runs, **options))

    template.render(functions, interval=collect)
    comparisons = sum(interval not in (NOT_RUN, NOT_MEASURED) for interval in intervals)
    corrected = partial(figures.interval, comparisons=comparisons)
    return template.render(functions, interval=corrected).strip()


def write_blocks(blocks: Mapping[str, str]) -> None:
    """Puts these blocks into the pages that have a place for them, and leaves the others alone."""

    def filled(place: re.Match[str]) -> str:
        name = place["name"]
        if name not in blocks:
            return place[0]
        # Without the blank lines, Markdown would take the closing comment for a row.
        return f"<!-- generated: {name} -->\n\n{blocks[name]}\n\n<!-- end -->"

    for page in pages():
        before = page.read_text(encoding="utf-8")
        after = BLOCK.sub(filled, before)
        if after != before:
            write_text(page, after)
            print(f"Rewrote {page.relative_to(ROOT)}")
