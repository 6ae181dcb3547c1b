"""A language model, which may also see the last word of the other speakers (Ji & Bilmes 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path

import numpy as np

from prosact.classic.part import BasePart
from prosact.classic.view import View
from prosact.classic.word_scores import with_word_scores
from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.ngram.arpa import read_arpa, render_arpa
from prosact.ngram.backoff import BackoffModel, Smoothing
from prosact.ngram.clustering import cluster
from prosact.ngram.sentences import END, RESERVED, UNKNOWN, Ngrams
from prosact.settings import Array, Count, learned
from prosact.spans import Spans
from prosact.text import styled


@dataclass(kw_only=True)
class Part(BasePart):
    tasks = ("language",)

    order: Count = 3
    smoothing: Smoothing = "kneser_ney"
    others: bool = False
    classes: Count | None = None  # of the others' word, by its mutual information with the word that follows
    arpa: str | None = None  # a file to read in place of training
    arpa_words: list[str] = field(default_factory=list)
    class_of: Array = learned()
    model: BackoffModel | None = None

    def _events(self, view: View) -> tuple[Ngrams, np.ndarray]:
        """The n-grams, and for each the word that another began since this speaker's last, or END for none."""
        positions, tokens, size = view.positions, view.tokens("words"), view.system.lexicon.size("words")
        if self.arpa_words:
            numbers, style = {word: n for n, word in enumerate(self.arpa_words, RESERVED)}, view.system.lexicon.text
            tokens = np.array([numbers.get(styled(word.text, style), UNKNOWN) for word in positions.conversation.words])
            size = RESERVED + len(self.arpa_words)
        events = Ngrams.of(
            Spans(tokens[positions.words.values].astype(np.int64), positions.words.offsets), self.order, size
        )
        timeline, own = positions.timeline, positions.words.values
        before = timeline.order[timeline.rank[own] - 1]
        heard = (timeline.rank[own] > 0) & (timeline.speaker[before] != timeline.speaker[own])
        heard &= (timeline.anchor[before] < timeline.anchor[own]) | (not timeline.timed)
        others = np.full(len(events.histories), END)
        others[events.of_words] = np.where(heard, tokens[before], END)
        return events, others

    def fit(self, train: Sequence[View], dev: Sequence[View]) -> None:
        size = train[0].system.lexicon.size("words")
        if self.arpa:
            if self.others:
                raise ProsactError("An ARPA file has no place for the others' words. Set others=false on that part.")
            self.model, self.arpa_words = read_arpa(Path(self.arpa).expanduser())
            self.order, self.arpa = len(self.model.nodes), None  # a model holds no path
            return
        found = [self._events(view) for view in train]
        factors = np.vstack([events.histories for events, _ in found])
        targets = np.concatenate([events.targets.values for events, _ in found])
        if self.others:
            others, self.class_of = np.concatenate([others for _, others in found]), np.arange(size)
            if self.classes:
                self.class_of = RESERVED + cluster(others[others != END], targets[others != END], size, self.classes)
                self.class_of[END] = END
            factors = np.column_stack([factors, self.class_of[others]])
        ranges = [size + 1] * (self.order - 1) + [int(self.class_of.max(initial=0)) + 1] * self.others
        model = BackoffModel.empty(size, ranges, [range(len(ranges) - 1, -1, -1)])
        self.model = model.fit(factors, targets, self.smoothing)

    def scores(self, view: View) -> np.ndarray:
        return np.zeros((len(view), 1))

    def amend(self, view: View, conversation: Conversation) -> Conversation:
        assert self.model
        events, others = self._events(view)
        factors = np.column_stack([events.histories, self.class_of[others]]) if self.others else events.histories
        return with_word_scores(
            view, conversation, np.log(self.model.probability(factors, events.targets.values))[events.of_words]
        )

    def files(self, dev: Sequence[View]) -> dict[str, str]:
        assert self.model
        return (
            {}
            if self.others or self.arpa_words
            else {".arpa": render_arpa(self.model, dev[0].system.lexicon.vocabulary)}
        )
