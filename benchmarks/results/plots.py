"""Draws the plots of the manual from the same figures as its tables."""

from pathlib import Path

import matplotlib
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from benchmarks.results.figures import NOT_RUN, Figures

# Grey for a baseline, and then Okabe and Ito's colours, which colour-blind readers can tell apart.
GREY = "#b0b0b0"
LIGHT_BLUE = "#56b4e9"
ORANGE = "#e69f00"
BLUE = "#0072b2"

ACCURACY = "Accuracy in % (higher is better)"
NIST_SU = "NIST-SU error in % (lower is better)"
DER = "DER in % (lower is better)"

# A bar's figure, by the name of its group and then by the name of its series.
Bars = dict[str, dict[str, str]]


def draw_plots(figures: Figures, folder: Path) -> None:
    """Writes each plot as an SVG file. The same records give the same bytes."""
    folder.mkdir(exist_ok=True)
    with matplotlib.rc_context({"svg.hashsalt": "prosact", "svg.fonttype": "none"}):
        for name, plot in plots(figures).items():
            plot.savefig(folder / f"{name}.svg", metadata={"Date": None, "Creator": None})


def plots(figures: Figures) -> dict[str, Figure]:
    """Each plot, by the name of its file."""
    return {
        "timing": timing_plot(figures),
        "conversation": conversation_plot(figures),
        "recognised_words": recognised_words_plot(figures),
        "shipped_models": shipped_models_plot(figures),
    }


def timing_plot(figures: Figures) -> Figure:
    """What timing adds to the words, in finding units and in tagging them."""

    def bars(words_run: str, both_run: str) -> dict[str, str]:
        return {
            "trivial baseline": figures.baseline(both_run),
            "words alone": figures.score(words_run),
            "words and timing": figures.score(both_run),
        }

    boundaries = {
        "SwDA": bars("swda-boundary-words", "swda-boundary"),
        "MRDA": bars("mrda-boundary-words", "mrda-boundary"),
        "AMI": bars("ami-boundary-words", "ami-boundary"),
    }
    acts = {
        "SwDA": bars("swda-tag", "swda-tag-timing"),
        "MRDA": bars("mrda-tag-words", "mrda-tag"),
        "AMI": bars("ami-tag-words", "ami-tag"),
    }
    return units_and_acts_plot(boundaries, acts, [GREY, LIGHT_BLUE, BLUE])


def conversation_plot(figures: Figures) -> Figure:
    """What each kind of prosody is worth on conversational audio, beside the words alone."""

    def bars(suffix: str) -> Bars:
        return {
            prosody: {
                "words alone": figures.score(f"osce-none-0{suffix}", "der"),
                "prosody alone": figures.score(f"osce-{prosody}-alone{suffix}", "der"),
                "words and prosody": figures.score(f"osce-{prosody}-0{suffix}", "der"),
            }
            for prosody in ("timing", "features", "frames", "wav2vec2", "whisper")
        }

    panels = {"Speakers given": (DER, bars("")), "Speakers hidden": (DER, bars("-hidden"))}
    return bar_plot(panels, [LIGHT_BLUE, ORANGE, BLUE])


def recognised_words_plot(figures: Figures) -> Figure:
    """What a recogniser's errors cost."""

    def bars(reference_run: str, recognised_run: str) -> dict[str, str]:
        return {
            "trivial baseline, on recognised words": figures.baseline(recognised_run),
            "model, on recognised words": figures.score(recognised_run),
            "model, on reference words": figures.score(reference_run),
        }

    boundaries = {
        "SwDA": bars("swda-boundary", "swda-boundary-asr"),
        "AMI": bars("ami-boundary-words", "ami-boundary-asr"),
    }
    acts = {
        "SwDA": bars("swda-tag", "swda-tag-asr"),
        "AMI": bars("ami-tag-words", "ami-tag-asr"),
    }
    return units_and_acts_plot(boundaries, acts, [GREY, ORANGE, BLUE])


def shipped_models_plot(figures: Figures) -> Figure:
    """How the shipped models fare as the transcript tells them less."""
    runs_by_input = {
        "written, with times and speakers": ("icsi-written", "pretrained-ami"),
        "spoken, with times and speakers": ("icsi-spoken", "ami-spoken"),
        "spoken, with subtitle times": ("icsi-no-word-times", "ami-no-word-times"),
        "spoken, without times": ("icsi-no-times", "ami-no-times"),
        "spoken, without speakers": ("icsi-no-speakers", "ami-no-speakers"),
        "spoken, without either": ("icsi-bare", "ami-bare"),
    }

    def bars(run: str) -> dict[str, str]:
        return {"trivial baseline": figures.baseline(run), "shipped model": figures.score(run)}

    icsi = {name: bars(run) for name, (run, _) in runs_by_input.items()}
    ami = {name: bars(run) for name, (_, run) in runs_by_input.items()}
    panels = {"The icsi model on MRDA": (DER, icsi), "The ami model on AMI": (DER, ami)}
    return bar_plot(panels, [GREY, BLUE])


def units_and_acts_plot(boundaries: Bars, acts: Bars, colours: list[str]) -> Figure:
    """A panel for finding units, beside one for tagging them."""
    panels = {"Finding units": (NIST_SU, boundaries), "Tagging acts": (ACCURACY, acts)}
    return bar_plot(panels, colours)


def bar_plot(panels: dict[str, tuple[str, Bars]], colours: list[str]) -> Figure:
    """Panels side by side, each given by its title, with its axis label and its bars.

    All panels have the same groups and the same series, which share one legend.
    """
    _, first_bars = next(iter(panels.values()))
    num_rows = len(first_bars) * (len(colours) + 1)
    plot = Figure(figsize=(8.5, 1.3 + 0.19 * num_rows), layout="constrained")
    all_axes = plot.subplots(1, len(panels), sharey=True)
    for axes, (title, (axis_label, bars)) in zip(all_axes, panels.items(), strict=True):
        draw_bars(axes, bars, colours)
        axes.set(title=title, xlabel=axis_label, xlim=(0, 115), xticks=range(0, 101, 20))
        axes.spines[["top", "right"]].set_visible(False)
    all_axes[0].invert_yaxis()
    handles, names = all_axes[0].get_legend_handles_labels()
    plot.legend(handles, names, loc="outside lower center", ncols=len(colours), frameon=False)
    return plot


def draw_bars(axes: Axes, bars: Bars, colours: list[str]) -> None:
    """Draws groups of horizontal bars, with each bar's figure at its end."""
    series_names = list(next(iter(bars.values())))
    thickness = 1 / (len(series_names) + 1)
    for number, (series, colour) in enumerate(zip(series_names, colours, strict=True)):
        offset = (number - (len(series_names) - 1) / 2) * thickness
        places = [group + offset for group in range(len(bars))]
        texts = [group[series] for group in bars.values()]
        lengths = [0.0 if text == NOT_RUN else float(text) for text in texts]
        drawn = axes.barh(places, lengths, thickness, color=colour, label=series)
        axes.bar_label(drawn, texts, padding=3, fontsize=9)
    axes.set_yticks(range(len(bars)), list(bars))
    axes.tick_params(axis="y", length=0)
