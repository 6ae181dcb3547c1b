"""`prosact features AUDIO [TRANSCRIPT] -o OUT`: prosodic features as a table or a plot.

A folder, a transcript or `data=NAME` in place of the audio gives one table of a whole corpus.
The modules that load numba or matplotlib are imported late, so that `--help` is quick.
"""

import argparse
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from prosact.audio.sources import with_audio_given
from prosact.cli.commands.features.corpus import holds_transcripts, is_corpus_setting, write_corpus
from prosact.cli.options import (
    add_channels,
    add_reading_options,
    read_transcript,
    refuse_to_replace,
)
from prosact.conversation import Conversation
from prosact.conversation.timeline import Timeline
from prosact.errors import FileError, ProsactError
from prosact.formats.tables.writing import write_csv
from prosact.prosody.frame_spans import FRAME_RATE
from prosact.prosody.tracker_versions import LATEST_TRACKER

if TYPE_CHECKING:
    from prosact.prosody.voices import Voice

_PLOT_SUFFIXES = (".png", ".svg", ".pdf")
_PLOTTED_SECONDS = 10


def main(arguments: Sequence[str]) -> None:
    """Writes a row for each word, a row for each frame or unit, or a plot."""
    parser = _parser()
    settings = [argument for argument in arguments if is_corpus_setting(argument)]
    options = parser.parse_intermixed_args([item for item in arguments if item not in settings])
    if bool(settings) == bool(options.audio):
        parser.error("give one of AUDIO, a folder, a transcript, or data=NAME")
    if settings or (options.transcript is None and holds_transcripts(Path(options.audio))):
        write_corpus(settings, options)
    elif options.units:
        parser.error("--units is for a folder, a transcript with its audio beside it, or data=NAME")
    else:
        _write_recording(options)


def _write_recording(options: argparse.Namespace) -> None:
    suffix = options.output.suffix.lower()
    if suffix not in (".csv", *_PLOT_SUFFIXES):
        problem = f"must end in .csv, or for a plot in one of {', '.join(_PLOT_SUFFIXES)}."
        raise FileError(options.output, problem)
    refuse_to_replace(options.output, [options.transcript, Path(options.audio)])
    conversation = with_audio_given(_transcript(options), [options.audio], options.channels)

    from prosact.prosody.export import frame_rows, word_rows
    from prosact.prosody.tracks import check_coverage

    check_coverage(conversation)
    if suffix in _PLOT_SUFFIXES:
        _plot(conversation, options)
    elif options.transcript and not options.frames:
        write_csv(word_rows(conversation, LATEST_TRACKER), options.output)
    else:
        write_csv(frame_rows(_voices_by_speaker(conversation)), options.output)


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "prosact features",
        description="Write prosodic features: a row for each word of a transcript, or without "
        "one, a row for each 10 ms. A whole corpus gives one table, with its labels.",
    )
    parser.add_argument(
        "audio",
        metavar="AUDIO",
        nargs="?",
        help="a sound file, or SPEAKER=FILE. Or a corpus: a folder, a transcript, or data=NAME "
        "data.root=DIR",
    )
    parser.add_argument(
        "transcript", metavar="TRANSCRIPT", nargs="?", type=Path, help="with word times"
    )
    parser.add_argument(
        "-o",
        "--output",
        metavar="OUT",
        type=Path,
        required=True,
        help=".csv, or a plot: .png, .svg, .pdf",
    )
    parser.add_argument("--frames", action="store_true", help="write frames even with a transcript")
    parser.add_argument("--units", action="store_true", help="of a corpus: a row for each unit")
    parser.add_argument("--start", metavar="SECONDS", type=float, default=0, help="of the plot")
    parser.add_argument(
        "--end",
        metavar="SECONDS",
        type=float,
        help=f"of the plot (default: {_PLOTTED_SECONDS} s on)",
    )
    add_channels(parser)
    add_reading_options(parser)
    return parser


def _transcript(options: argparse.Namespace) -> Conversation:
    """The conversation that goes with the audio. Without a transcript, it has no words."""
    if options.transcript is None:
        return Conversation("", ())
    conversations = read_transcript(options.transcript, options)
    if len(conversations) != 1:
        name = Path(options.audio).name.partition(".")[0]
        namesakes = [conversation for conversation in conversations if conversation.id == name]
        if len(namesakes) != 1:
            problem = f"holds {len(conversations)} conversations, and not one with the id {name!r}."
            raise FileError(options.transcript, problem)
        conversations = namesakes
    if not Timeline.of(conversations[0].words).timed:
        problem = "has no word times. Add them with `prosact convert --audio`."
        raise FileError(options.transcript, problem)
    return conversations[0]


def _voices_by_speaker(conversation: Conversation) -> "dict[str | None, Voice]":
    """Each speaker's voice. Where no words say who speaks when, each source counts whole."""
    from prosact.prosody.tracks import track_of
    from prosact.prosody.voices import Voice, voices

    timeline = Timeline.of(conversation.words)
    by_speaker = {
        timeline.speakers[number]: voice
        for number, voice in voices(conversation, timeline, LATEST_TRACKER)
    }
    return by_speaker or {
        source.speaker: Voice.of(track_of(source, LATEST_TRACKER)) for source in conversation.audio
    }


def _plot(conversation: Conversation, options: argparse.Namespace) -> None:
    from prosact.report.contour_plot import plot_contours

    voices = _voices_by_speaker(conversation)
    duration = max(map(len, voices.values())) / FRAME_RATE
    wanted_end = options.start + _PLOTTED_SECONDS if options.end is None else options.end
    end = min(wanted_end, duration)
    if not 0 <= options.start < end:
        raise ProsactError(
            "There is nothing to plot. --start must come before --end, "
            f"within the {duration:.1f} s of audio."
        )
    plot_contours(voices, conversation.words, options.start, end, options.output)
