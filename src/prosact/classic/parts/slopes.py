"""The model of pitch slopes (Ji and Bilmes 2006, section 4.5)."""

from dataclasses import dataclass

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.classic.features.observations import Observations
from prosact.classic.log_scores import log_normalise
from prosact.classic.part import NothingToLearnError, Part, TrainingData
from prosact.prosody.frame_spans import frames_between
from prosact.prosody.supplied import has_supplied_prosody, supplied_prosody
from prosact.prosody.voices import voices
from prosact.tasks.prosodic import has_audio
from prosact.tasks.tag import TagTask

_PSEUDOCOUNT = 1.0


@dataclass(kw_only=True)
class PitchSlopeModel(Part):
    """Each word emits the quantised slope of its pitch, given only the act.

    With audio, the slope is that of a straight line through the word's voiced frames. Where words
    come with their mean pitch alone, as ICSI's do, it is the step from the word before. A word
    with no slope gives no evidence.

    Attributes:
        bins: Into how many bins of equal frequency the slopes are quantised.
        edges: Learned. The slopes between the bins.
        log_probabilities: Learned. log P(bin | act), of shape (bins, acts).
    """

    tasks = (TagTask,)

    bins: Count = 20
    edges: Array = learned()
    log_probabilities: Array = learned()

    def fit(self, data: TrainingData) -> None:
        """Counts the bins of each act.

        Raises:
            NothingToLearnError: If no labelled word has a slope.
        """
        slopes = np.concatenate([_slopes_in_units(observed) for observed in data.train])
        acts = np.concatenate([item.targets[item.positions.words.owners] for item in data.train])
        known = np.isfinite(slopes) & (acts >= 0)
        if not known.any():
            raise NothingToLearnError("Slopes need prosody=features, and words with a pitch.")
        self.edges = np.quantile(slopes[known], np.arange(1, self.bins) / self.bins)
        counts = np.full((self.bins, data.task.num_states), _PSEUDOCOUNT)
        np.add.at(counts, (np.searchsorted(self.edges, slopes[known]), acts[known]), 1)
        self.log_probabilities = np.log(counts / counts.sum(axis=0))

    def scores(self, observed: Observations) -> np.ndarray:
        """Multiplies the probabilities of a unit's slopes, and applies the prior."""
        slopes = _slopes_in_units(observed)
        by_word = self.log_probabilities[np.searchsorted(self.edges, slopes)]
        by_word[np.isnan(slopes)] = 0
        return log_normalise(observed.positions.words.sums(by_word) + observed.shared.log_prior)


def _slopes_in_units(observed: Observations) -> np.ndarray:
    """The slope of each word of each unit, or NaN."""
    observed.require_intact("The part `slopes`", "pitch")
    positions = observed.positions
    words = positions.conversation.words
    timeline = positions.timeline
    slopes = np.full(len(words), np.nan)
    if observed.uses_audio and has_audio(positions):
        tracker = observed.shared.pitch_tracker
        for speaker, voice in voices(positions.conversation, timeline, tracker):
            stream = timeline.streams[speaker]
            pitch = voice.pitch / voice.range.deviation
            slopes[stream] = fitted_slopes(pitch, timeline.start[stream], timeline.end[stream])
    elif observed.uses_audio and has_supplied_prosody(words):
        slopes = supplied_prosody(words, timeline)["given_f0_change"]
    return slopes[positions.words.values]


def fitted_slopes(pitch: np.ndarray, starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """Returns the least-squares slope per frame from each start to its end, in seconds.

    Frames whose pitch is NaN are left out. With fewer than two others, the slope is NaN.
    """
    frames = frames_between(starts, ends, len(pitch))
    voiced = frames.where(np.isfinite(pitch))
    times = voiced.values.astype(float)
    times -= (voiced.sums(times) / voiced.lengths.clip(min=1))[voiced.owners]
    spreads = voiced.sums(times**2)
    return voiced.sums(times * pitch[voiced.values]) / np.where(spreads > 0, spreads, np.nan)
