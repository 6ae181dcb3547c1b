"""Words and their times from audio alone."""

import logging
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from prosact.audio.reading import open_sound
from prosact.audio.resampling import BLOCK_SECONDS, samples_at_rate
from prosact.base.cache import code_digest, content_digest, entry_path
from prosact.base.notices import notice_about
from prosact.base.progress import with_progress
from prosact.conversation import AudioSource, Conversation, Word
from prosact.conversation.annotations import Stretch, records_of
from prosact.conversation.text import joined
from prosact.conversation.timeline import Timeline
from prosact.errors import FileError
from prosact.inference.folder import load
from prosact.metrics.speech import covered
from prosact.neural.devices import resolve_device
from prosact.speech import voice_activity
from prosact.speech.journal import Entry, Journal
from prosact.speech.missed_speech import Missed, recognise_in_full
from prosact.speech.model_files import load_recogniser, model_identity
from prosact.speech.pauses import find_pauses, with_pauses
from prosact.speech.recognition import Recognised, Recogniser
from prosact.speech.voice_activity import RATE

log = logging.getLogger(__name__)

_CROSSTALK_MARGIN = 0.1  # seconds left unmuted on each side of a speaker's own speech
_MOST_NAMED = 5  # stretches of missed speech, in a notice
# The cached words depend on these, and not on the code that finds speakers or aligns.
_RECOGNITION_MODULES = (
    *("transcription", "journal", "voice_activity", "pauses", "missed_speech"),
    *("recognition", "whisper", "whisper_conversion"),
)


def transcribe(
    name: str,
    sources: Sequence[AudioSource],
    model: str,
    language: str | None = None,
    device: str = "cpu",
) -> Conversation:
    """Recognises the words in a recording, and takes each one's speaker from its source.

    The words are cached as they come, so a second or an interrupted run does only what is left.
    A notice names the stretches of speech for which no words were recognised.

    Args:
        name: The conversation's id.
        sources: With several, each is muted where it holds only the other speakers' speech,
            which would otherwise be written twice.
        model: The recogniser's Hugging Face name or folder.
        language: A code such as "en". By default it is detected in the first 30 s of speech.
        device: Where the models run.

    Raises:
        ProsactError: The model cannot be loaded, or the recording holds no speech.
    """
    job = _Transcription(name, tuple(sources), model, language, device)
    words = [word for source in sources for word in job.words_in(source)]
    if not words:
        raise FileError(
            sources[0].path, "holds no speech that could be heard. Is it the right file?"
        )
    in_order = tuple(words[index] for index in Timeline.of(words).order)
    return Conversation(name, in_order, audio=tuple(sources))


@dataclass
class _Transcription:
    """The work on one recording. A model is loaded only if the cache lacks its result."""

    name: str
    sources: tuple[AudioSource, ...]
    model: str
    language: str | None
    device: str

    def words_in(self, source: AudioSource) -> list[Word]:
        journal = Journal(entry_path("transcripts", self._cache_key(source), ".jsonl"))
        if journal.is_complete:
            log.info("The transcript of %s comes from the cache.", self.name)
        else:
            self._recognise_the_rest(source, journal)
        languages = {entry.language for entry in journal.entries if entry.words}
        for language in languages - {"en", None}:
            notice_about(
                self.name,
                f"speech in the language {language!r}, and the shipped models know English only. "
                "If it is English, give --language en.",
            )
        _report_missed(self.name, source.speaker, journal)
        return [
            Word(text, source.speaker, start, end)
            for entry in journal.entries
            for text, start, end in entry.words
        ]

    def _cache_key(self, source: AudioSource) -> object:
        sounds = [(content_digest(item.path), item.channel) for item in self.sources]
        code = code_digest("audio", *(f"speech/{name}" for name in _RECOGNITION_MODULES))
        return sounds, self.sources.index(source), model_identity(self.model), self.language, code

    def _recognise_the_rest(self, source: AudioSource, journal: Journal) -> None:
        with open_sound(source) as sound:
            num_blocks = math.ceil(sound.duration / BLOCK_SECONDS)
        blocks = with_progress(self._own_speech(source), "Finding speech", num_blocks)
        probabilities = voice_activity.speech_probabilities(blocks)
        windows = voice_activity.plan_windows(probabilities)
        left = windows[len(journal.entries) :]
        if not left:
            return
        recogniser = self._recogniser
        whose = self.name if source.speaker is None else f"{source.speaker} in {self.name}"
        resumed = ", from where it was interrupted" if journal.entries else ""
        log.info("Transcribing %s with %s%s.", whose, self.model, resumed)

        work = zip(left, voice_activity.window_samples(self._own_speech(source), left), strict=True)
        for window, samples in with_progress(work, "Transcribing", len(left)):
            pauses = find_pauses(samples, probabilities[window])
            context, language = self._context_and_language(journal)
            heard, missed = recognise_in_full(recogniser, samples, pauses, context, language)
            words = _timed_words(heard, pauses, window)
            unheard = [_timed_stretch(stretch, window) for stretch in missed]
            journal.add(Entry(len(journal.entries), len(windows), heard.language, words, unheard))

    def _context_and_language(self, journal: Journal) -> tuple[str, str | None]:
        last = next((entry for entry in reversed(journal.entries) if entry.words), None)
        if last is None:
            return "", self.language
        return joined(text for text, _, _ in last.words), last.language

    def _own_speech(self, source: AudioSource) -> Iterator[np.ndarray]:
        """The source's samples, muted where only the other sources' speakers talk."""
        num_done = 0
        for samples in samples_at_rate(source, RATE):
            if len(self.sources) > 1:
                times = (num_done + np.arange(len(samples))) / RATE
                is_own = np.zeros(len(samples), dtype=bool)
                for shift in (-_CROSSTALK_MARGIN, 0, _CROSSTALK_MARGIN):
                    is_own |= covered(self._who_talks_when, source.speaker, times + shift)
                samples = samples * is_own
            num_done += len(samples)
            yield samples

    @cached_property
    def _recogniser(self) -> Recogniser:
        return load_recogniser(self.model, resolve_device(self.device))

    @cached_property
    def _who_talks_when(self) -> Sequence[Stretch]:
        recording = Conversation(self.name, (), audio=self.sources)
        return records_of(load("speech", device=self.device).predict(recording), Stretch) or []


def _report_missed(name: str, speaker: str | None, journal: Journal) -> None:
    missed = [tuple(stretch) for entry in journal.entries for stretch in entry.missed]
    if not missed:
        return
    total = sum(seconds for _, _, seconds in missed)
    longest = sorted(missed, key=lambda stretch: -stretch[2])[:_MOST_NAMED]
    places = ", ".join(f"{start:.1f} to {end:.1f} s" for start, end, _ in sorted(longest))
    others = f", and {len(missed) - len(longest)} more" if len(missed) > len(longest) else ""
    whose = "" if speaker is None else f" by {speaker}"
    notice_about(
        name,
        f"about {total:.0f} s of speech{whose} for which no words were recognised: "
        f"{places}{others}. Listen there, or try a larger --whisper model.",
    )


def _timed_stretch(missed: Missed, window: np.ndarray) -> tuple[float, float, float]:
    start, end = voice_activity.recording_times(window, np.array([missed.start, missed.end]))
    return float(start), float(end), float(missed.seconds)


def _timed_words(
    heard: Recognised, pauses: np.ndarray, window: np.ndarray
) -> list[tuple[str, float, float]]:
    """Each word's text, start and end in the recording, with the pauses between the words."""
    if not heard.texts:
        return []
    times = with_pauses(heard.times, pauses)
    starts = voice_activity.recording_times(window, times[:, 0])
    # A word that ends where a silence was cut out must not end after that silence.
    ends = voice_activity.recording_times(window, times[:, 1] - 1e-3)
    return list(zip(heard.texts, starts.round(2).tolist(), ends.round(2).tolist(), strict=True))
