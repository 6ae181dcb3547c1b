"""Tells a feature that is undefined from one whose input the conversation lacks.

Both are NaN. An undefined value, such as the pitch of an unvoiced word, says something, and a
classifier learns what. A value that is NaN because a file has no times, speakers or audio says
nothing, so a classifier must average over what it might have been.
"""

from collections.abc import Sequence

import numpy as np

from prosact.audio.sources import source_for
from prosact.prosody.supplied import has_supplied_prosody
from prosact.tasks.base import Positions
from prosact.tasks.prosodic import has_features

_USUAL_PERCENTILE = 95
_UNTIMED_MARGIN = 0.02  # how far a conversation's share of untimed words may exceed the usual one


def untimed_share(positions: Positions) -> float:
    """Returns the share of a conversation's words that lack a start or an end."""
    untimed = np.isnan(positions.timeline.start + positions.timeline.end)
    return float(untimed.sum() / max(len(untimed), 1))


def usual_untimed_share(train: Sequence[Positions]) -> float:
    """Returns a share of untimed words that nearly all the timed conversations stay within."""
    shares = [untimed_share(item) for item in train if item.timeline.timed]
    return float(np.percentile(shares or [1.0], _USUAL_PERCENTILE))


def lacks_speakers(positions: Positions) -> bool:
    """Whether no word and no unit of the conversation names its speaker."""
    has_unit_speakers = any(unit.speaker is not None for unit in positions.conversation.units)
    return positions.timeline.speakers == (None,) and not has_unit_speakers


def lacks_prosody(positions: Positions, prosody: str, usual_share: float | None) -> bool:
    """Whether the conversation lacks audio or word times that training had, for any speaker.

    Args:
        positions: The conversation.
        prosody: The system's kind of prosody.
        usual_share: What `usual_untimed_share` gave in training, if the model stored it.
    """
    if prosody == "features" and not has_features(positions):
        return True
    if usual_share is None:
        return prosody != "none" and not positions.timeline.timed
    if prosody == "features" and _lacks_a_voice(positions):
        return True
    return untimed_share(positions) > usual_share + _UNTIMED_MARGIN


def _lacks_a_voice(positions: Positions) -> bool:
    """Whether a speaker has neither a recording, nor pitch and energy that came with the words."""
    conversation = positions.conversation
    timeline = positions.timeline
    return not all(
        source_for(conversation, speaker)
        or has_supplied_prosody([conversation.words[index] for index in stream])
        for speaker, stream in zip(timeline.speakers, timeline.streams, strict=True)
    )
