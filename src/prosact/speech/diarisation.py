"""Who said each word, from one channel that holds everyone.

The words are grouped into short clips that one person is likely to have said. Each clip gets a
speaker embedding, and the embeddings are clustered into voices.
"""

import logging
import math
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np

from prosact.audio.reading import excerpts
from prosact.audio.resampling import samples_at_rate
from prosact.base.cache import Arrays, cached_arrays, code_digest, content_digest
from prosact.base.progress import with_progress
from prosact.conversation import AudioSource, Conversation
from prosact.conversation.timeline import Timeline
from prosact.errors import ProsactError
from prosact.neural.devices import resolve_device
from prosact.speech.clustering import Clips, VoiceScale, find_voices
from prosact.speech.model_files import load_speaker_encoder, model_identity
from prosact.speech.sentences import ends_sentence
from prosact.speech.speaker_embedding import TRAINED_SECONDS
from prosact.speech.voice_activity import RATE

log = logging.getLogger(__name__)

_SHORTEST_PAUSE = 0.15
_SHORTEST_CLIP = 0.2  # seconds; a shorter clip is widened

# What a change of speaker costs. `Clips` gives the unit.
_CHANGE_AT_SENTENCE_END = 0.0
_CHANGE_AT_PAUSE = 0.5
_CHANGE_ELSEWHERE = 1.0

# An encoder that ends in a ReLU, as GE2E does, crowds its vectors together. On OSCE's training and
# dev calls, GE2E put two people 0.117 apart or more, and two parts of one person up to 0.092.
_CROWDED = VoiceScale(least_distance=0.1, usual_variance=0.24)
# Others use the whole sphere. These values were chosen with CAM++.
_SPREAD = VoiceScale(least_distance=0.25, usual_variance=0.48)


def diarise(
    conversation: Conversation,
    num_speakers: int | None = None,
    device: str = "cpu",
    model: str | None = None,
) -> Conversation:
    """Names each word's speaker by voice: S1 speaks first, then S2, and so on.

    Args:
        conversation: It has word times, and one source of audio that holds everyone.
        num_speakers: How many people speak. By default this is estimated.
        device: Where the speaker encoder runs.
        model: An ONNX speaker encoder's file, folder or Hugging Face name. By default the
            encoder is Resemblyzer's.

    Raises:
        ProsactError: The words have no times, or the encoder cannot be loaded.
    """
    timeline = Timeline.of(conversation.words)
    if not timeline.timed:
        raise ProsactError(f"{conversation.id} has no word times, so its voices cannot be found.")
    starts, ends = timeline.spread()
    order = np.argsort(starts, kind="stable")
    voice_of_word = np.zeros(len(order), dtype=int)
    runner_up = None
    if num_speakers != 1:
        texts = [conversation.words[index].text for index in order]
        [source] = conversation.audio
        clips, sizes = _clips(texts, starts[order], ends[order], source, model, device)
        scale = _CROWDED if (clips.embeddings >= 0).all() else _SPREAD
        voices = find_voices(clips, scale, num_speakers)
        voice_of_word = np.repeat(voices.of_clips, sizes)
        runner_up = voices.runner_up

    names: dict[int, str] = {}
    words = list(conversation.words)
    for index, voice in zip(order.tolist(), voice_of_word.tolist(), strict=True):
        name = names.setdefault(voice, f"S{len(names) + 1}")
        words[index] = replace(words[index], speaker=name)
    _report_count(conversation.id, len(names), num_speakers, runner_up)
    # A unit that has words and names no speaker takes that of its first word.
    units = [replace(unit, speaker=None) if unit.words else unit for unit in conversation.units]
    return replace(conversation, words=tuple(words), units=tuple(units))


def _report_count(name: str, found: int, wanted: int | None, runner_up: int | None) -> None:
    if runner_up is not None:
        message = "Heard %d speaker(s) in %s, but the count is doubtful: %d is nearly as likely."
        log.warning(f"{message} Give --speakers N if you know it.", found, name, runner_up)
    elif wanted is None:
        log.info("Heard %d speaker(s) in %s. If that is wrong, give --speakers N.", found, name)
    elif found < wanted:
        log.warning("Only %d of %d speakers could be told apart in %s.", found, wanted, name)


def _clips(
    texts: Sequence[str],
    starts: np.ndarray,
    ends: np.ndarray,
    source: AudioSource,
    model: str | None,
    device: str,
) -> tuple[Clips, np.ndarray]:
    """The clips of words that are in order of time, and the number of words in each."""
    change_costs = _change_costs(texts, starts, ends)
    opens_phrase = change_costs < _CHANGE_ELSEWHERE
    firsts = _first_words_of_clips(starts, ends, opens_phrase)
    lengths = np.maximum.reduceat(ends, firsts) - starts[firsts]
    seconds = lengths.clip(_SHORTEST_CLIP, TRAINED_SECONDS)
    embeddings = _embeddings(source, starts[firsts], seconds, model, device)
    clips = Clips(embeddings, seconds, change_costs[firsts], opens_phrase[firsts])
    return clips, np.diff(firsts, append=len(texts))


def _change_costs(texts: Sequence[str], starts: np.ndarray, ends: np.ndarray) -> np.ndarray:
    """What a change of speaker costs just before each word."""
    costs = np.full(len(texts), _CHANGE_ELSEWHERE)
    costs[1:][starts[1:] - ends[:-1] >= _SHORTEST_PAUSE] = _CHANGE_AT_PAUSE
    is_last_word = np.array([ends_sentence(*pair) for pair in pairwise(texts)], dtype=bool)
    costs[1:][is_last_word] = _CHANGE_AT_SENTENCE_END
    costs[0] = 0
    return costs


def _first_words_of_clips(
    starts: np.ndarray, ends: np.ndarray, opens_phrase: np.ndarray
) -> np.ndarray:
    """Cuts each phrase between words, into clips of about equal length that suit the encoder."""
    middles = (starts + ends) / 2
    firsts = []
    for first, stop in pairwise([*np.flatnonzero(opens_phrase), len(starts)]):
        length = max(ends[stop - 1] - starts[first], _SHORTEST_CLIP)
        clip_length = length / math.ceil(length / TRAINED_SECONDS)
        clip_of_word = (middles[first:stop] - starts[first]) // clip_length
        firsts.append(first + np.flatnonzero(np.diff(clip_of_word, prepend=-1)))
    return np.concatenate(firsts)


def _embeddings(
    source: AudioSource, starts: np.ndarray, seconds: np.ndarray, model: str | None, device: str
) -> np.ndarray:
    """Each clip's embedding, of shape (clips, width). They are cached."""
    ranges = (np.column_stack([starts, starts + seconds]).clip(0) * RATE).astype(int).tolist()

    def compute() -> Arrays:
        encoder = load_speaker_encoder(model, resolve_device(device))
        clips = excerpts(samples_at_rate(source, RATE), ranges)
        return {"embeddings": encoder.embed(with_progress(clips, "Finding speakers", len(ranges)))}

    code = code_digest("audio", "speech/speaker_embedding", "speech/onnx_speaker_encoder")
    identity = model and model_identity(model)
    key = (content_digest(source.path), source.channel, ranges, identity, code)
    return cached_arrays("speakers", key, compute)["embeddings"]
