"""The columns of the summary table. docs/metrics.md works each one out on an example."""

from typing import NamedTuple

Value = float | None  # None where the input cannot support the measure
Values = dict[str, Value]  # one speaker's, by column

_COUNT = "{:.0f}"


class Measure(NamedTuple):
    """How a column is shown to people.

    Attributes:
        group: The heading that it stands under.
        title: Its name.
        meaning: One line that defines it.
        pattern: The format of a value.
    """

    group: str
    title: str
    meaning: str
    pattern: str = _COUNT

    @property
    def is_count(self) -> bool:
        """Whether its values are whole numbers."""
        return self.pattern == _COUNT

    def show(self, value: Value) -> str:
        """Formats a value for people to read."""
        return "" if value is None else self.pattern.format(value)


MEASURES = {
    "words": Measure("Talk", "words", "The words of the transcript."),
    "units": Measure("Talk", "units", "The units, with a label or without."),
    "seconds_spoken": Measure(
        "Talk", "time spoken", "The length of the runs of words with no pause of 0.5 s.", "{:.1f} s"
    ),
    "share_of_time": Measure(
        "Talk", "share of time", "The time spoken, out of that of all speakers.", "{:.0%}"
    ),
    "words_per_minute": Measure(
        "Talk", "words a minute", "The words in a minute of time spoken.", "{:.1f}"
    ),
    "median_pitch_hz": Measure("Talk", "median pitch", "Outside overlap.", "{:.0f} Hz"),
    "pitch_range_semitones": Measure(
        "Talk", "pitch range", "From the 10th to the 90th percentile, in semitones.", "{:.1f} st"
    ),
    "turns": Measure("Turns", "turns", "How often they took the floor. A backchannel does not."),
    "mean_turn_words": Measure("Turns", "words a turn", "The mean length of a turn.", "{:.1f}"),
    "mean_turn_seconds": Measure("Turns", "time a turn", "The mean length of a turn.", "{:.1f} s"),
    "median_gap_seconds": Measure(
        "Turns", "gap before a turn", "The median. Below 0, they start in overlap.", "{:.2f} s"
    ),
    "questions": Measure("Turns", "questions asked", "The units whose act asks something."),
    "questions_answered": Measure(
        "Turns", "questions answered", "Their questions to which another speaker replied."
    ),
    "median_answer_seconds": Measure(
        "Turns", "wait for an answer", "The median, from the question's end.", "{:.2f} s"
    ),
    "overlapped_words": Measure(
        "Overlap", "words overlapped", "The words during which another speaker says a word."
    ),
    "spurts": Measure("Overlap", "spurts", "The runs of words with no pause of 0.5 s."),
    "overlapped_spurts": Measure(
        "Overlap", "spurts overlapped", "The spurts that hold an overlapped word."
    ),
    "interruptions": Measure(
        "Overlap", "interruptions", "Starts inside another's unit, other than with a backchannel."
    ),
    "overlapping_backchannels": Measure(
        "Overlap", "backchannels in overlap", "Starts inside another's unit with a backchannel."
    ),
}
