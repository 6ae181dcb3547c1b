"""How well `general` gives functions, and links answers to their questions.

Run it with: python -m benchmarks.studies.functions CORPORA
CORPORA holds a folder for each of swda, mrda and ami.
"""

from collections.abc import Sequence
from dataclasses import replace

from sklearn.metrics import precision_recall_fscore_support

from benchmarks.studies.general import Comparison, run
from prosact import Conversation
from prosact.augmentation import without
from prosact.conversation.annotations import links_of
from prosact.inference.model import predict_all
from prosact.labels import names_for, to_iso
from prosact.labels.known_sets import label_set
from prosact.metrics.counts import f1_score, ratio
from prosact.tasks.system import System
from prosact.tasks.tag import TagTask

CLASSES = {
    "statement": ["inform"],
    "yes-no question": ["propositionalQuestion", "checkQuestion"],
    "wh-question": ["setQuestion"],
    "agreement": ["agreement"],
    "disagreement": ["disagreement"],
    "backchannel": ["autoPositive"],
    "directive": ["instruct", "suggest"],
    "social act": ["thanking", "apology", "initGreeting", "initGoodbye"],
}
CLASS_OF = {function: name for name, functions in CLASSES.items() for function in functions}
# ICSI tags a plain "yes" or "no" as agreeing or disagreeing, and SwDA as an answer.
YES_AND_NO = {"ny": "agreement", "nn": "disagreement"}
QUESTIONS = {"mrda": {"question"}, "ami": {"el.inf", "el.ass", "el.sug", "el.und"}}


def tagged(system: System, references: Sequence[Conversation]) -> list[Conversation]:
    """The model's answers for the references' own units."""
    return predict_all(system, [TagTask().without_reference(item) for item in references])


def true_class(tag: str | None, *, with_yes_and_no: bool) -> str | None:
    """The class of a tag of SwDA's, or None if it is in none of the eight."""
    if with_yes_and_no and tag in YES_AND_NO:
        return YES_AND_NO[tag]
    return CLASS_OF.get(label_set("swda")[tag].iso) if tag else None


def to_last_question(conversation: Conversation) -> list[int | None]:
    """The baseline: a unit that follows another speaker's question answers it."""
    units = conversation.units
    return [
        number - 1
        if number
        and units[number - 1].label == "question"
        and units[number - 1].speaker != unit.speaker
        else None
        for number, unit in enumerate(units)
    ]


class Functions(Comparison):
    """The units are given, and the text is written."""

    def functions(self) -> None:
        """F1 on the units of SwDA that have words, and whose tag is in one of the classes."""
        references = [replace(call, audio=()) for call in self.read("swda", text="written")]
        tags = [unit.label for call in references for unit in call.units if unit.words]
        print(f"\n| model | yes and no answers | units | {' | '.join(CLASSES)} | macro F1 |")
        print("|---|---|" + "--:|" * (len(CLASSES) + 2))
        for name, system in self.systems.items():
            names = names_for(system.task.labels)
            calls = [to_iso(call, names) for call in tagged(system, references)]
            guesses = [unit.label for call in calls for unit in call.units if unit.words]
            for title, with_yes_and_no in [("counted", True), ("left out", False)]:
                truths = [true_class(tag, with_yes_and_no=with_yes_and_no) for tag in tags]
                pairs = [pair for pair in zip(truths, guesses, strict=True) if pair[0]]
                _, _, scores, _ = precision_recall_fscore_support(
                    [truth for truth, _ in pairs],
                    [CLASS_OF.get(guess, "none") for _, guess in pairs],
                    labels=list(CLASSES),
                    zero_division=0,
                )
                cells = [f"{100 * value:.1f}" for value in [*scores, scores.mean()]]
                print(f"| `{name}` | {title} | {len(pairs):,} | {' | '.join(cells)} |", flush=True)

    def links(self) -> None:
        """Against the adjacency pairs that open with a question."""
        print("\n| meetings | links by | true links | precision | recall | F1 |")
        print("|---|---|--:|--:|--:|--:|")
        for corpus, questions in QUESTIONS.items():
            meetings = self.read(corpus, text="written", links=True)
            references = [without(meeting, ["audio"]) for meeting in meetings]
            true = {
                (meeting.id, number, link)
                for meeting in references
                for number, link in enumerate(links_of(meeting))
                if link is not None and meeting.units[link].label in questions
            }
            for name, system in self.systems.items():
                predictions = tagged(system, references)
                methods = {"the next unit": to_last_question, f"`{name}`": links_of}
                for title, method in methods.items():
                    found = {
                        (meeting.id, number, link)
                        for meeting in predictions
                        for number, link in enumerate(method(meeting))
                        if link is not None
                    }
                    right = len(true & found)
                    scores = [ratio(right, len(found)), ratio(right, len(true))]
                    scores.append(f1_score(right, len(true), len(found)))
                    cells = " | ".join(f"{100 * value:.1f}" for value in scores)
                    print(f"| {corpus.upper()} | {title} | {len(true):,} | {cells} |", flush=True)


if __name__ == "__main__":
    run(Functions, ["functions", "links"], ["general"], __doc__)
