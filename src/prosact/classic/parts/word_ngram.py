"""A word n-gram, and the multi-speaker language model (Ji and Bilmes 2004)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import NamedTuple

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.base.spans import Spans
from prosact.classic.features.observations import Observations
from prosact.classic.part import Part, TrainingData
from prosact.classic.parts.support.word_scores import with_word_scores
from prosact.conversation import Conversation
from prosact.conversation.text import styled
from prosact.errors import ProsactError
from prosact.ngram.arpa import read_arpa, render_arpa
from prosact.ngram.backoff import ABSENT, BackoffModel, Smoothing
from prosact.ngram.clustering import cluster
from prosact.ngram.mixing import mixture_weights
from prosact.ngram.sentences import END, RESERVED, UNKNOWN, Ngrams, empty_ngram
from prosact.tasks.language import LanguageTask

_SILENCE = END  # the others' word, where they have said nothing since the speaker's last word


class _Events(NamedTuple):
    """The tokens to predict, and what each is predicted from."""

    histories: np.ndarray  # (events, order - 1)
    others_words: np.ndarray
    tokens: np.ndarray

    def where(self, wanted: np.ndarray) -> "_Events":
        return _Events(self.histories[wanted], self.others_words[wanted], self.tokens[wanted])

    def replies(self) -> "_Events":
        return self.where(self.others_words != _SILENCE)


@dataclass(kw_only=True)
class MultiSpeakerLanguageModel(Part):
    """Predicts a word from the speaker's words before it, and maybe from another speaker's last.

    Attributes:
        order: The order of the n-gram.
        smoothing: How its counts are smoothed.
        others: Whether to condition on the word that another speaker has just begun (section 2).
        classes: If set, the others' words are clustered into so many classes, by their mutual
            information with the word that follows (section 4).
        conditional: Whether that mutual information is conditioned on the speaker's own words.
        aligned_ends: Whether the others' stream holds the end of a sentence wherever the speaker's
            does, as in the paper's footnote 1. Silence is then a token of its own, and there is
            no `reply` model. The model can then tell that a unit goes on, which flatters it.
        ends_given: Whether to spend no probability on the end of a unit, as if told where it is.
        arpa: The path of an ARPA file to read in place of training.
        arpa_words: Learned. The vocabulary of that file.
        class_of: Learned. The class of each word, as another speaker's word.
        model: Learned. The n-gram, which drops the others' word first, as the paper does.
        reply: Learned. An n-gram that drops the others' word last. It is mixed in where there is
            such a word.
        reply_share: Learned. The weight of `reply` in that mixture.
    """

    tasks = (LanguageTask,)

    order: Count = 3
    smoothing: Smoothing = "kneser_ney"
    others: bool = False
    classes: Count | None = None
    conditional: bool = False
    aligned_ends: bool = False
    ends_given: bool = False
    arpa: str | None = None
    arpa_words: list[str] = field(default_factory=list)
    class_of: Array = learned()
    model: BackoffModel | None = None
    reply: BackoffModel | None = None
    reply_share: float = 0.0

    def fit(self, data: TrainingData) -> None:
        """Counts the n-grams, or reads them from the ARPA file.

        Raises:
            ProsactError: If both `arpa` and `others` are set, or if the file cannot be read.
        """
        if self.arpa:
            self._read_arpa(Path(self.arpa).expanduser())
        elif self.others:
            self._fit_with_others(data)
        else:
            events = self._joined_events(data.train)
            model = empty_ngram(self.order, data.lexicon.size("words"))
            self.model = model.fit(events.histories, events.tokens, self.smoothing)

    def scores(self, observed: Observations) -> np.ndarray:
        """Returns zeros, since the task has nothing to label."""
        return np.zeros((len(observed), 1))

    def amend(self, observed: Observations, conversation: Conversation) -> Conversation:
        """Adds each word's log probability."""
        events = self._events(observed)
        words = events.where(events.tokens != END)
        factors = self._factors(words)
        log_probabilities = np.log(self._probability(factors, words.tokens))
        if self.ends_given:
            ends = np.full(len(words.tokens), END)
            log_probabilities -= np.log1p(-self._probability(factors, ends))
        return with_word_scores(conversation, observed.positions.words.values, log_probabilities)

    def files(self, dev: Sequence[Observations]) -> dict[str, str]:
        """Writes a plain n-gram that was trained here as an ARPA file."""
        assert self.model
        if self.others or self.arpa_words:
            return {}
        return {".arpa": render_arpa(self.model, dev[0].shared.lexicon.vocabulary)}

    def _read_arpa(self, path: Path) -> None:
        if self.others:
            raise ProsactError(
                "An ARPA file has no place for the others' words. Set others=false on that part."
            )
        self.model, self.arpa_words = read_arpa(path)
        self.order = len(self.model.nodes)
        self.arpa = None  # A stored model holds no path.

    def _fit_with_others(self, data: TrainingData) -> None:
        num_tokens = data.lexicon.size("words")
        events = self._joined_events(data.train)
        replies = events.replies()
        num_classes = self.classes or num_tokens
        self.class_of = self._cluster(replies, num_tokens)
        self.class_of[_SILENCE] = num_classes if self.aligned_ends else ABSENT
        if self.aligned_ends:
            num_classes += 2  # for silence and for the end of a sentence

        own_words = list(reversed(range(self.order - 1)))  # the factors, with the furthest first
        others_word = self.order - 1
        ranges = [num_tokens + 1] * len(own_words) + [num_classes]
        factors = self._factors(events)
        if self.aligned_ends:
            factors[events.tokens == END, others_word] = num_classes - 1
        model = BackoffModel.empty(num_tokens, ranges, [[others_word, *own_words]])
        self.model = model.fit(factors, events.tokens, self.smoothing)
        if self.aligned_ends:
            return
        reply = BackoffModel.empty(num_tokens, ranges, [[*own_words, others_word]])
        self.reply = reply.fit(self._factors(replies), replies.tokens, self.smoothing)

        held_out = self._joined_events(data.dev).replies()
        factors = self._factors(held_out)
        by_model = [item.probability(factors, held_out.tokens) for item in (self.reply, self.model)]
        self.reply_share = float(mixture_weights(np.column_stack(by_model))[0])

    def _cluster(self, replies: _Events, num_tokens: int) -> np.ndarray:
        """The class of each word, as another speaker's word."""
        if not self.classes:
            return np.arange(num_tokens)
        contexts = None
        if self.conditional and self.order > 1:
            contexts = np.unique(replies.histories, axis=0, return_inverse=True)[1].ravel()
        return cluster(replies.others_words, replies.tokens, num_tokens, self.classes, contexts)

    def _joined_events(self, conversations: Sequence[Observations]) -> _Events:
        by_conversation = [self._events(observed) for observed in conversations]
        return _Events(*(np.concatenate(arrays) for arrays in zip(*by_conversation, strict=True)))

    def _events(self, observed: Observations) -> _Events:
        """An event for each word of each unit, and one for the unit's end."""
        tokens, num_tokens = self._tokens(observed)
        words = observed.positions.words
        ngrams = Ngrams.of(Spans(tokens[words.values], words.offsets), self.order, num_tokens)

        timeline = observed.positions.timeline
        own = words.values
        previous = timeline.order[timeline.rank[own] - 1]
        is_reply = (timeline.rank[own] > 0) & (timeline.speaker[previous] != timeline.speaker[own])
        if timeline.timed:  # A word that starts at the same instant has not been heard.
            is_reply &= timeline.anchor[previous] < timeline.anchor[own]
        others_words = np.full(len(ngrams.histories), _SILENCE)
        others_words[ngrams.of_words] = np.where(is_reply, tokens[previous], _SILENCE)
        return _Events(ngrams.histories, others_words, ngrams.targets.values)

    def _tokens(self, observed: Observations) -> tuple[np.ndarray, int]:
        """Each word's token, and the number of tokens, in the ARPA file's vocabulary if any."""
        lexicon = observed.shared.lexicon
        if not self.arpa_words:
            return observed.tokens("words"), lexicon.size("words")
        token_of = {word: token for token, word in enumerate(self.arpa_words, RESERVED)}
        texts = [styled(word.text, lexicon.text) for word in observed.positions.conversation.words]
        tokens = np.array([token_of.get(text, UNKNOWN) for text in texts], dtype=np.int64)
        return tokens, RESERVED + len(self.arpa_words)

    def _factors(self, events: _Events) -> np.ndarray:
        if not self.others:
            return events.histories
        return np.column_stack([events.histories, self.class_of[events.others_words]])

    def _probability(self, factors: np.ndarray, tokens: np.ndarray) -> np.ndarray:
        assert self.model
        probabilities = self.model.probability(factors, tokens)
        if self.reply:
            shares = np.where(factors[:, -1] == ABSENT, 0, self.reply_share)
            probabilities += shares * (self.reply.probability(factors, tokens) - probabilities)
        return probabilities
