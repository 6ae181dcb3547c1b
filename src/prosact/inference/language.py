"""Notices text that is not English, which the shipped models would label without knowing it."""

from collections.abc import Sequence
from functools import cache
from typing import Any

from prosact.conversation import Word
from prosact.conversation.text import spoken

NOTICE = (
    "text that does not look like English. This model knows only English, so its units and "
    "labels are not to be trusted there. Train one on your language."
)

# Frequent in English talk, and not in other languages. The identifier takes half a second to load,
# so text with enough of these passes without it.
_ENGLISH_WORDS = frozenset(
    """
    about and are be but can can't could did does don't for from get going got have how i'm if it
    it's just know like mean my not of one please really right she some thank thanks that that's
    the there they think this what when where which who why with would yeah yes you you're your
    """.split()  # noqa: SIM905
)
_IN_ANY_LANGUAGE = frozenset(
    {"ah", "hmm", "mhm", "mm", "mm-hmm", "oh", "ok", "okay", "uh", "uh-huh"}
)
_USUAL_ENGLISH_SHARE = 0.2
_MOST_WORDS = 2000  # that are looked at, in stretches from all over the conversation
_STRETCH = 50
_LEAST_BYTES = 12  # of UTF-8; less text could be in many languages
_LEAST_ODDS = 20  # of the likeliest language against English


def is_foreign(words: Sequence[Word]) -> bool:
    """Whether the words are, on the whole, clearly in a language other than English."""
    step = max(_STRETCH, len(words) * _STRETCH // _MOST_WORDS)
    stretches = (words[first : first + _STRETCH] for first in range(0, len(words), step))
    texts = (spoken(word.text) for stretch in stretches for word in stretch)
    tokens = [
        text for text in texts if any(map(str.isalpha, text)) and text not in _IN_ANY_LANGUAGE
    ]
    num_english = sum(token in _ENGLISH_WORDS for token in tokens)
    text = " ".join(tokens)
    if num_english >= _USUAL_ENGLISH_SHARE * len(tokens) or len(text.encode()) < _LEAST_BYTES:
        return False
    probabilities = dict(_identifier().rank(text))
    return max(probabilities.values()) > _LEAST_ODDS * probabilities["en"]


@cache
def _identifier() -> Any:
    from py3langid.langid import MODEL_FILE, LanguageIdentifier

    return LanguageIdentifier.from_model_file(MODEL_FILE, norm_probs=True)
