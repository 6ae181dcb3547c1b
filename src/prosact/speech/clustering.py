"""Groups the clips of a recording into voices, and estimates how many voices there are.

For each possible count, Ward's method proposes the voices, and a Viterbi search refines them.
The count is the largest at which every two voices are further apart than chance would put them.
"""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numba import njit
from scipy.cluster.hierarchy import fcluster, linkage

MOST_SPEAKERS = 12  # that are looked for when the count is not given

_RELIABLE_SECONDS = 0.9  # less than this neither proposes a voice nor counts as one
_MOST_PROPOSERS = 2000  # Ward's method needs memory for every pair
_ITERATIONS = 6
_HALF_PRECISION_SECONDS = 0.45  # a clip this short has twice the variance of a very long one
_CLIPS_OF_PRIOR = 4  # the weight of the encoder's usual variance, beside the recording's own
# Clusters are chosen to lie apart, so chance parts them by more than their standard errors.
_SELECTION = 1.25
# A voice with a small share is often a known voice that is raised or laughing.
_SMALL_SHARE = 0.03
_STRICTNESS_IF_SMALL = 1.5
_DOUBTFUL = 1.15  # a separation within this factor of 1 could have gone either way


@dataclass(frozen=True)
class VoiceScale:
    """How far apart a kind of encoder puts clips and people.

    Attributes:
        least_distance: The cosine distance of two people's mean embeddings, at its least.
        usual_variance: Of the embeddings of one person's long clips, summed over the dimensions.
    """

    least_distance: float
    usual_variance: float


@dataclass(frozen=True)
class Clips:
    """Short stretches of speech, in order of time.

    Attributes:
        embeddings: Unit vectors, of shape (clips, width).
        seconds: The length of each clip.
        change_costs: What a change of voice just before each clip costs, in seconds of speech
            that is given to a voice at the least distance from its own.
        opens_phrase: Whether a pause or the end of a sentence comes before each clip.
    """

    embeddings: np.ndarray
    seconds: np.ndarray
    change_costs: np.ndarray
    opens_phrase: np.ndarray


class Voices(NamedTuple):
    """Each clip's voice, and the next likeliest count of voices if the count is doubtful."""

    of_clips: np.ndarray
    runner_up: int | None = None


def find_voices(clips: Clips, scale: VoiceScale, count: int | None = None) -> Voices:
    """Gives each clip a voice. If `count` is not given, it is estimated."""
    one_voice = np.zeros(len(clips.seconds), dtype=int)
    if len(one_voice) == 1:
        return Voices(one_voice)
    if count is not None:
        return Voices(next(_groupings(clips, scale, [count])))
    groupings = {1: one_voice}
    separations = {1: np.inf}
    for voices in _groupings(clips, scale, list(range(2, MOST_SPEAKERS + 1))):
        found = int(voices.max()) + 1
        separation = _separation(clips, voices, scale)
        if separation > separations.get(found, -1):
            groupings[found] = voices
            separations[found] = separation
    best = max(found for found, separation in separations.items() if separation > 1)
    return Voices(groupings[best], _runner_up(separations, best))


def _runner_up(separations: dict[int, float], best: int) -> int | None:
    """The count that the smallest change of the limit would give, if that change is small."""
    fewer = [count for count in separations if count < best and separations[count] > 1]
    factors = {count: 1 / max(separations[count], 1e-9) for count in separations if count > best}
    if fewer:
        factors[max(fewer)] = separations[best]
    close = [count for count in factors if factors[count] < _DOUBTFUL]
    return min(close, key=factors.__getitem__, default=None)


def _groupings(clips: Clips, scale: VoiceScale, counts: list[int]) -> Iterator[np.ndarray]:
    """Yields each clip's voice for each count. A grouping may come out with fewer voices."""
    # Whole phrases are surer than clips, but one may hide a change of speaker. Both are tried.
    units = np.arange(len(clips.seconds)), np.cumsum(clips.opens_phrase)
    proposers = [_proposers(clips, unit_of_clip, counts[0]) for unit_of_clip in units]
    trees = [(sums, linkage(_unit(sums), "ward")) for sums in proposers if len(sums) > 1]
    costs = clips.change_costs * scale.least_distance
    for count in counts:
        refined = [
            _refined(clips, _sums(sums, fcluster(tree, count, "maxclust")), costs)
            for sums, tree in trees
        ]
        _, voices = max(refined, key=lambda pair: pair[0])
        yield voices


def _proposers(clips: Clips, unit_of_clip: np.ndarray, fewest: int) -> np.ndarray:
    """The summed embeddings of the units that are long enough to propose voices."""
    sums = _sums(clips.embeddings * clips.seconds[:, None], unit_of_clip)
    reliable = sums[_sums(clips.seconds, unit_of_clip) >= _RELIABLE_SECONDS]
    if len(reliable) < max(fewest, 2):
        reliable = sums
    return reliable[:: len(reliable) // _MOST_PROPOSERS + 1]


def _refined(clips: Clips, sums: np.ndarray, costs: np.ndarray) -> tuple[float, np.ndarray]:
    """Viterbi training from a first guess at each voice. Returns the path's score and voices."""
    weighted = clips.embeddings * clips.seconds[:, None]
    for _ in range(_ITERATIONS):
        path = best_path(weighted @ _unit(sums).T, costs)
        sums = _sums(weighted, path)
    score = np.linalg.norm(sums, axis=1).sum() - costs[1:] @ (np.diff(path) != 0)
    return score, np.unique(path, return_inverse=True)[1]


def _separation(clips: Clips, voices: np.ndarray, scale: VoiceScale) -> float:
    """How far apart the two closest voices are, where 1 is just enough to be two people."""
    seconds = _sums(clips.seconds, voices)
    if len(seconds) == 1 or seconds.min() < _RELIABLE_SECONDS:
        return 0
    precisions = clips.seconds / (clips.seconds + _HALF_PRECISION_SECONDS)
    totals = _sums(precisions, voices)
    means = _sums(clips.embeddings * precisions[:, None], voices) / totals[:, None]
    scatter = precisions @ ((clips.embeddings - means[voices]) ** 2).sum(axis=1)
    degrees = len(voices) - len(totals) + _CLIPS_OF_PRIOR
    variance = (scatter + _CLIPS_OF_PRIOR * scale.usual_variance) / degrees
    squared_errors = variance / totals

    # For means of this squared length, a cosine distance d is a squared distance of 2 d length.
    length = np.average((means**2).sum(axis=1) - squared_errors, weights=totals)
    is_small = np.minimum.outer(seconds, seconds) < _SMALL_SHARE * seconds.sum()
    # A brief voice that only ever breaks into a sentence must also pay for doing so.
    intrusion = _cheapest_turns(clips, voices) / seconds
    strictness = np.where(is_small, _STRICTNESS_IF_SMALL, 1) + np.maximum.outer(
        intrusion, intrusion
    )
    real = 2 * length * scale.least_distance * strictness
    by_chance = _SELECTION * np.add.outer(squared_errors, squared_errors)
    squared_distances = ((means[:, None] - means) ** 2).sum(axis=2)
    pairs = np.triu_indices(len(totals), k=1)
    return float((squared_distances / (real + by_chance))[pairs].min())


def _cheapest_turns(clips: Clips, voices: np.ndarray) -> np.ndarray:
    """For each voice, the least that the changes at the two ends of one of its turns cost."""
    firsts = np.flatnonzero(np.diff(voices, prepend=-1))
    openings = clips.change_costs[firsts]
    cheapest = np.full(voices.max() + 1, np.inf)
    np.minimum.at(cheapest, voices[firsts], openings + np.append(openings[1:], 0))
    return cheapest


def _sums(rows: np.ndarray, groups: np.ndarray) -> np.ndarray:
    """The sum of the rows in each group, in the order of the groups' numbers."""
    order = np.argsort(groups, kind="stable")
    _, firsts = np.unique(groups[order], return_index=True)
    return np.add.reduceat(rows[order], firsts)


def _unit(vectors: np.ndarray) -> np.ndarray:
    return vectors / np.linalg.norm(vectors, axis=1, keepdims=True).clip(1e-9)


@njit(cache=True, nogil=True)
def best_path(scores: np.ndarray, change_costs: np.ndarray) -> np.ndarray:
    """The voices that maximise the scores, of shape (clips, voices), less the cost of changes."""
    num_clips, num_voices = scores.shape
    came_from = np.zeros(scores.shape, dtype=np.int64)
    totals = np.zeros(num_voices)
    for clip in range(num_clips):
        leader = totals.argmax()
        after_change = totals[leader] - change_costs[clip]
        for voice in range(num_voices):
            came_from[clip, voice] = voice if totals[voice] >= after_change else leader
            totals[voice] = max(totals[voice], after_change) + scores[clip, voice]
    path = np.zeros(num_clips, dtype=np.int64)
    path[-1] = totals.argmax()
    for clip in range(num_clips - 1, 0, -1):
        path[clip - 1] = came_from[clip, path[clip]]
    return path
