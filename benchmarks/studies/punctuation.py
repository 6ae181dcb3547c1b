"""What `general` makes of a machine's punctuation, and of a person's.

Run it with: python -m benchmarks.studies.punctuation CORPORA
CORPORA holds a folder for each of earnings21, gum, casual and osce.
"""

from collections.abc import Sequence
from dataclasses import replace

from benchmarks.studies.general import Comparison, run
from prosact import Conversation
from prosact.augmentation import without
from prosact.conversation.text import spoken
from prosact.corpora.readers.earnings21 import RECOGNISERS
from prosact.corpora.support.sentences import with_sentences_as_units
from prosact.evaluation.splits import evaluate_split
from prosact.metrics import score

METRICS = ("within_turn_f1", "question_f1")


def stripped(conversation: Conversation) -> Conversation:
    """The conversation without case and punctuation."""
    words = tuple(replace(word, text=spoken(word.text)) for word in conversation.words)
    return replace(conversation, words=words)


def cell(scores: dict[str, float]) -> str:
    """The F1 of ends inside a turn, and that of words in questions."""
    return ", ".join(f"{100 * scores[metric]:.1f}" for metric in METRICS)


class Punctuation(Comparison):
    """Each model is scored against people's sentences. It is not told who punctuated its input."""

    def cells(
        self, references: Sequence[Conversation], inputs: Sequence[Conversation]
    ) -> list[str]:
        """Each model's figures on these inputs."""
        return [
            cell(evaluate_split(system, references, inputs, with_baselines=False).scores)
            for system in self.systems.values()
        ]

    def start(self, titles: Sequence[str], of_each_model: Sequence[str]) -> None:
        """Prints the head of a table."""
        columns = [f"`{name}`{title}" for title in of_each_model for name in self.systems]
        print(f"\n| {' | '.join([*titles, *columns])} |")
        print("|---|" + "--:|" * (len(titles) + len(columns) - 1))

    def machines(self) -> None:
        """Three recognisers' words for earnings calls, with the reference's speakers."""
        references = self.read("earnings21", text="written")
        self.start(["recogniser", "its own marks"], [" on that text", " with the marks stripped"])
        for recogniser in RECOGNISERS:
            timed = self.read("earnings21", text="written", words=recogniser)
            untimed = [without(call, ["times"]) for call in timed]
            own_marks = cell(score(references, list(map(with_sentences_as_units, untimed))))
            for title, calls in [("with times", timed), ("without times", untimed)]:
                cells = self.cells(references, calls)
                cells += self.cells(references, list(map(stripped, calls)))
                row = [f"{recogniser.capitalize()}, {title}", own_marks, *cells]
                print(f"| {' | '.join(row)} |", flush=True)

    def people(self) -> None:
        """Text that people punctuated. GUM's sentences do not always follow its marks."""
        self.start(["text that people punctuated"], [""])
        interviews = self.read("osce", text="written", align=False)
        texts = {
            "earnings calls": self.read("earnings21", text="written"),
            "conversation, interviews and court (GUM)": self.read("gum", text="written"),
            "podcasts (Rev16)": self.read("podcasts", "casual", text="written", part="rev16"),
            "medical interviews, with times (OSCE)": [without(c, ["audio"]) for c in interviews],
        }
        for title, references in texts.items():
            print(f"| {title} | {' | '.join(self.cells(references, references))} |", flush=True)


if __name__ == "__main__":
    run(Punctuation, ["machines", "people"], ["general"], __doc__)
