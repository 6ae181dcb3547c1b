"""A mixture of act-specific language models (Stolcke et al. 2000, section 6)."""

from dataclasses import dataclass, replace
from typing import Literal

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.base.spans import Spans
from prosact.classic.features.observations import Observations, joined_sentences, joined_targets
from prosact.classic.log_scores import floored_log
from prosact.classic.part import Part, TrainingData
from prosact.classic.parts.support.label_models import (
    fit_label_models,
    ngrams_for,
    probabilities_by_label,
)
from prosact.classic.parts.support.word_scores import with_word_scores
from prosact.conversation import Conversation
from prosact.conversation.annotations import NBest, records_of, with_records
from prosact.ngram.backoff import BackoffModel, Smoothing
from prosact.ngram.mixing import mixture_weights
from prosact.ngram.sentences import Ngrams, fit_ngram
from prosact.tasks.tag import TagTask


@dataclass(kw_only=True)
class MixtureOfLanguageModels(Part):
    """Passes on another part's acts, and uses them to score words and to rescore n-best lists.

    Each act has a language model, which is interpolated with a general one. A sentence's
    probability is the sum over the acts, each weighted by its posterior (section 6.1).

    Attributes:
        acts: The part that gives the posteriors of the acts.
        use: `mixture` weights every act's model, `best_act` takes only the likeliest act's, and
            `general` takes none of them. These are rows of the paper's table 11.
        order: The order of the n-grams.
        smoothing: How their counts are smoothed.
        general: Learned. The language model of all acts together.
        specific: Learned. The language model of each act.
        own_share: Learned. For each act, the weight of its own model against the general one.
    """

    tasks = (TagTask,)

    acts: str
    use: Literal["mixture", "best_act", "general"] = "mixture"
    order: Count = 3
    smoothing: Smoothing = "witten_bell_backoff"
    general: BackoffModel | None = None
    specific: BackoffModel | None = None
    own_share: Array = learned()

    @property
    def needs(self) -> list[str]:
        """The part that tags the acts."""
        return [self.acts]

    def fit(self, data: TrainingData) -> None:
        """Counts n-grams on train, and sets each act's interpolation weight on dev."""
        num_tokens = data.lexicon.size("words")
        num_acts = data.task.num_states
        sentences = joined_sentences(data.train)
        self.general = fit_ngram(sentences, self.order, num_tokens, self.smoothing)
        self.specific = fit_label_models(
            sentences,
            joined_targets(data.train),
            order=self.order,
            num_tokens=num_tokens,
            num_labels=num_acts,
            smoothing=self.smoothing,
        )
        self.own_share = np.zeros(num_acts)
        if self.use == "general":
            return

        histories, tokens = ngrams_for(self.specific, joined_sentences(data.dev))
        true_acts = joined_targets(data.dev)[tokens.owners]
        specific = self.specific.probability(np.column_stack([histories, true_acts]), tokens.values)
        general = self.general.probability(histories, tokens.values)
        by_model = np.column_stack([specific, general])
        for act in range(num_acts):
            self.own_share[act] = mixture_weights(by_model[true_acts == act])[0]

    def scores(self, observed: Observations) -> np.ndarray:
        """Returns the other part's log posteriors, unchanged."""
        return observed.scores(self.acts)

    def amend(self, observed: Observations, conversation: Conversation) -> Conversation:
        """Adds each word's log probability, and the best hypothesis of each n-best list."""
        ngrams, log_probabilities = self._score_tokens(observed.sentences(), self.scores(observed))
        conversation = with_word_scores(
            conversation, observed.positions.words.values, log_probabilities[ngrams.of_words]
        )
        nbest_lists = records_of(conversation, NBest)
        if not nbest_lists:
            return conversation
        unit_of_word = {
            index: number for number, unit in enumerate(conversation.units) for index in unit.words
        }
        for number, nbest in enumerate(nbest_lists):
            if nbest.words and nbest.words[0] in unit_of_word:
                nbest_lists[number] = self._rescored(observed, nbest, unit_of_word[nbest.words[0]])
        return with_records(conversation, NBest, nbest_lists)

    def _rescored(self, observed: Observations, nbest: NBest, unit: int) -> NBest:
        texts = [hypothesis.text for hypothesis in nbest.hypotheses]
        sentences = observed.shared.lexicon.sentence_tokens(texts)
        log_weights = np.tile(self.scores(observed)[unit], (len(texts), 1))
        ngrams, log_probabilities = self._score_tokens(sentences, log_weights)
        totals = nbest.acoustics(len(texts)) + ngrams.targets.sums(log_probabilities)
        return replace(nbest, rescored=texts[int(totals.argmax())])

    def _score_tokens(self, sentences: Spans, log_weights: np.ndarray) -> tuple[Ngrams, np.ndarray]:
        """The n-grams, and log P(token | the sentence so far) for each, under the mixture.

        `log_weights` has the shape (sentences, acts). The mixture is over whole sentences, so a
        token's probability is that of the prefix with the token over that of the prefix without.
        """
        assert self.general and self.specific
        ngrams = ngrams_for(self.specific, sentences)
        tokens = ngrams.targets
        specific = probabilities_by_label(self.specific, ngrams)
        general = self.general.probability(ngrams.histories, tokens.values)[:, None]
        by_act = np.log(self.own_share * specific + (1 - self.own_share) * general)

        if self.use == "best_act":
            num_acts = log_weights.shape[1]
            log_weights = floored_log(np.eye(num_acts)[log_weights.argmax(axis=1)])
        running_total = by_act.cumsum(axis=0)
        before_sentence = (running_total - by_act)[tokens.offsets[:-1]]
        prefixes = log_weights[tokens.owners] + running_total - before_sentence[tokens.owners]
        with_token = np.logaddexp.reduce(prefixes, axis=1)
        without_token = np.logaddexp.reduce(prefixes - by_act, axis=1)
        return ngrams, with_token - without_token
