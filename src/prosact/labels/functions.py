"""What a corpus's labels, and a unit's own words, say about its function in ISO 24617-2.

A coarse label leaves several functions possible, and a model learns from it as a partial label.
"""

import re
from collections.abc import Collection

from prosact.labels.known_sets import look_up

_QUESTIONS = ("propositionalQuestion", "checkQuestion", "setQuestion", "choiceQuestion")
_DIRECTIVES = ("suggest", "instruct")
_RESPONSES = ("inform", "answer", "agreement", "disagreement")

# Where a function of MRDA's is wider than one of a model's, or is near enough to stand for it.
_ALSO_POSSIBLE = {
    "question": _QUESTIONS,
    "answer": _RESPONSES,
    "promise": ("offer",),
    "turnTake": ("stalling",),
    "turnKeep": ("stalling",),
}
_OF_AMI_ACTS = {
    "inf": _RESPONSES,
    "el.inf": _QUESTIONS,
    "sug": _DIRECTIVES,
    "off": ("offer",),
    "el.sug": (*_QUESTIONS, *_DIRECTIVES),
    "ass": (*_RESPONSES, "autoPositive"),
    "el.ass": _QUESTIONS,
    "und": ("autoPositive", "autoNegative", "checkQuestion"),
    "el.und": ("feedbackElicitation", "checkQuestion"),
    "bck": ("autoPositive",),
    "stl": ("stalling",),
}

_OPENING = r"(?:(?:oh|ah|uh|um|er|erm|well|so|and|ok|okay|yeah|yes|right|alright|great) ){0,3}"
_TIME_OF_DAY = r"(?:morning|afternoon|evening)"
# For each social function: the formula that a whole unit may be, and the words without which a
# unit is taken not to have that function. No corpus here labels greetings or goodbyes.
_FORMULAS_AND_HINTS = {
    "initGreeting": (
        rf"(?:hello|hi|hiya|good {_TIME_OF_DAY}|nice to meet you)(?: \S+){{0,2}}",
        rf"hello|hi|hiya|hey|howdy|welcome|meet|see you|are you|doing|good day|{_TIME_OF_DAY}",
    ),
    "initGoodbye": (
        r"(?:bye|bye-bye|goodbye|good-bye|good night|cheerio|see you later|see ya"
        r"|have a (?:good|great|nice) (?:day|one|evening|weekend))(?: \S+){0,2}|take care"
        r"|(?:it was |it's been |i |i've )?(?:really )?(?:good|great|nice|lovely|fun|enjoyed)"
        r" (?:talking|chatting|speaking|to talk|to speak)(?: (?:to|with) you)?(?: \S+)?",
        r"bye|goodbye|night|cheerio|ta|see|care|have a|talk|talking|later|speak",
    ),
    "thanking": (
        r"(?:thanks|thank you)(?: (?:very|so) much| a lot)?(?: \S+){0,2}(?: for(?: \S+){1,6})?",
        r"thanks?|cheers|ta|appreciate|grateful",
    ),
    "apology": (
        r"(?:(?:i'm |i am )?(?:so |very |really )?sorry|i apologi[sz]e|my apologies)"
        r"(?: about that| for(?: \S+){1,4})?",
        r"sorry|apolog\w+|excuse|pardon|forgive|oops|my bad",
    ),
}
# Meetings have few plain commands, so other talk teaches these. A unit that opens with a subject
# and speaks of nothing that anyone is to do is taken to be no directive.
_DIRECTIVE_FORMULAS = {
    "suggest": re.compile(_OPENING + r"let's (?!see|say|face)\S+"),
    "instruct": re.compile(
        _OPENING + r"(?:please |just |now )?(?:tell (?:me|us)|give (?:me|us)|go ahead|make sure"
        r"|look at|hang on|hold on|wait a|put (?:it|that|them|the)|don't (?:be|do|forget|tell))\b"
    ),
}
_SUBJECT_FIRST = re.compile(_OPENING + r"(?:but )?(?:i|it|he|she|they|that|there|the)\b")
_SPEAKS_OF_DOING = re.compile(r"\b(?:you|we|let's|should|please|suggest|recommend|idea|better)\b")
_FORMULAS = {
    name: re.compile(_OPENING + f"(?:{pair[0]})") for name, pair in _FORMULAS_AND_HINTS.items()
}
_HINTS = {name: re.compile(rf"\b(?:{pair[1]})\b") for name, pair in _FORMULAS_AND_HINTS.items()}


def functions_of_mrda_tag(tag: str) -> list[str] | None:
    """The functions that a unit with this full tag may have, or None if the tag does not say."""
    entry = look_up(tag, "mrda")
    if entry is None or not entry.iso:
        return None
    return [entry.iso, *_ALSO_POSSIBLE.get(entry.iso, ())]


def functions_of_ami_act(act: str) -> list[str] | None:
    """The functions that a unit with this act may have, or None if the act does not say."""
    return list(_OF_AMI_ACTS[act]) if act in _OF_AMI_ACTS else None


def possible_functions(
    text: str, is_question: bool, given: Collection[str], known: Collection[str]
) -> set[str]:
    """Which of the `known` functions a unit may have.

    Args:
        text: The unit's words, in `spoken` style.
        is_question: Whether it asks something, as "Sorry?" does, and so is no formula.
        given: The functions that its corpus allows, if it says.
        known: The functions that a model tells apart.
    """
    for function, formula in _FORMULAS.items():
        if function in known and not is_question and formula.fullmatch(text):
            return {function}
    allowed = set(given).intersection(known)
    if allowed:
        return allowed
    for function, formula in _DIRECTIVE_FORMULAS.items():
        if function in known and not is_question and formula.match(text):
            return {function}
    ruled_out = {name for name, hint in _HINTS.items() if not hint.search(text)}
    if _SUBJECT_FIRST.match(text) and not _SPEAKS_OF_DOING.search(text):
        ruled_out.update(_DIRECTIVES)
    remaining = set(known) - ruled_out
    return remaining or set(known)  # the loss needs at least one
