"""The HMM whose states are clusters of topics (Tür et al. 2001, sections 3.2 and 3.3.2)."""

from dataclasses import dataclass, field
from itertools import product
from typing import Annotated

import numpy as np
from pydantic import Field
from scipy.sparse import csr_array

from prosact.base.settings import Array, Count, Fraction, learned
from prosact.base.spans import Spans
from prosact.chain.trellis import Arcs, Trellis
from prosact.classic.features.observations import Observations, joined_sentences, joined_targets
from prosact.classic.log_scores import floored_log
from prosact.classic.part import TrainingData
from prosact.classic.parts.support.evidence import EvidencePart
from prosact.classic.parts.support.tuning import best_on_dev
from prosact.ngram.sentences import RESERVED
from prosact.tasks.topic import TopicTask

Penalty = Annotated[float, Field(gt=0)]

_NUM_EDGE_STATES = 2  # BEGIN and END
_UNIGRAM_PSEUDOCOUNT = 0.1
_KMEANS_STARTS = 3


@dataclass(kw_only=True)
class TopicHMM(EvidencePart):
    """Finds changes of topic as changes between unigram models, each for a cluster of topics.

    Two more states, BEGIN and END, model the words with which any topic opens and closes. A topic
    may pass through either or skip it (section 3.2.1).

    Attributes:
        words: Whether to use the words. Without them, only the `evidence` counts.
        clusters: How many clusters to make of the training topics. Few topics get fewer.
        stop_words: How many of the most frequent words the clusters ignore. BEGIN and END hear
            them. They are at most a quarter of the vocabulary.
        own_share: The weight of a state's own unigram, against the unigram of all text.
        penalties: The topic switch penalties to try on dev. Each is a factor on the probability of
            a path for every change of topic in it.
        ratios: Learned. log P(word | state) / P(word), of shape (words, clusters + 2), where the
            last two states are BEGIN and END.
    """

    tasks = (TopicTask,)

    words: bool = True
    clusters: Annotated[int, Field(ge=2)] = 30
    stop_words: Count = 150
    own_share: Fraction = 0.5
    penalties: Annotated[list[Penalty], Field(min_length=1)] = field(
        default_factory=lambda: [1e-1, 1e-2, 1e-3, 1e-5]
    )
    ratios: Array = learned()

    def fit(self, data: TrainingData) -> None:
        """Fits each state's unigram, and picks the penalty and the weights together on dev."""
        self._fit_unigrams(data)

        def scores_with(
            observed: Observations, choice: tuple[float, tuple[float, ...]]
        ) -> np.ndarray:
            penalty, weights = choice
            self.penalties = [penalty]
            return self.scores_with(observed, weights)

        choices = list(product(self.penalties, self.weight_choices()))
        penalty, weights = best_on_dev(choices, data.dev, scores_with)
        self.penalties = [penalty]
        self.set_weights(weights)

    def log_posteriors(self, observed: Observations, evidence: np.ndarray) -> np.ndarray:
        """Returns the log posteriors of a topic going on, and of one starting, at each block."""
        trellis = _topic_trellis(self.ratios.shape[1] - _NUM_EDGE_STATES, self.penalties[0])
        emissions = evidence[:, trellis.groups]
        if self.words:
            blocks = observed.sentences()
            by_unigram = blocks.sums(self.ratios[blocks.values])
            # The opening states follow BEGIN and END, and share the unigrams of their clusters.
            emissions += np.hstack([by_unigram, by_unigram[:, :-_NUM_EDGE_STATES]])
        return floored_log(trellis.posteriors(emissions, observed.positions.chains))

    def _fit_unigrams(self, data: TrainingData) -> None:
        num_tokens = data.lexicon.size("words")
        blocks = joined_sentences(data.train)
        follows_change = joined_targets(data.train) == 1
        precedes_change = np.roll(follows_change, -1)
        is_first = np.concatenate([np.arange(len(observed)) == 0 for observed in data.train])
        topic_of_block = np.cumsum(follows_change | is_first) - 1

        num_stop_words = min(self.stop_words, num_tokens // 4)
        content_words = np.arange(num_tokens) >= RESERVED + num_stop_words
        all_words = np.ones(num_tokens, dtype=bool)
        overall_counts = np.bincount(blocks.values, minlength=num_tokens) + _UNIGRAM_PSEUDOCOUNT

        def log_ratios(own_blocks: np.ndarray, vocabulary: np.ndarray) -> np.ndarray:
            """Of the unigram of some blocks. A word outside the vocabulary says nothing."""
            own_tokens = blocks.values[own_blocks[blocks.owners]]
            counts = np.where(vocabulary, np.bincount(own_tokens, minlength=num_tokens), 0)
            own = counts / max(counts.sum(), 1)
            overall = overall_counts / overall_counts[vocabulary].sum()
            smoothed = self.own_share * (own / overall) + 1 - self.own_share
            return np.where(vocabulary, np.log(smoothed), 0)

        num_topics = topic_of_block[-1] + 1
        num_clusters = max(min(self.clusters, num_topics // 2), 2)
        cluster_of_block = _cluster_topics(
            blocks, topic_of_block, content_words, num_clusters, data.draw_seed()
        )
        states = [
            log_ratios(cluster_of_block == cluster, content_words)
            for cluster in range(num_clusters)
        ]
        states.append(log_ratios(follows_change, all_words))
        states.append(log_ratios(precedes_change, all_words))
        self.ratios = np.column_stack(states).astype(np.float32)


def _cluster_topics(
    blocks: Spans, topic_of_block: np.ndarray, vocabulary: np.ndarray, num_clusters: int, seed: int
) -> np.ndarray:
    """Each block's cluster, by k-means on the TF-IDF vectors of whole topics (section 3.2.2)."""
    # Prediction does not need scikit-learn, which is slow to import.
    from sklearn.cluster import KMeans
    from sklearn.feature_extraction.text import TfidfTransformer

    topics = topic_of_block[blocks.owners].astype(np.int32)
    tokens = blocks.values.astype(np.int32)
    shape = (topic_of_block[-1] + 1, len(vocabulary))
    counts = csr_array((vocabulary[tokens].astype(float), (topics, tokens)), shape)
    vectors = TfidfTransformer().fit_transform(counts)
    kmeans = KMeans(num_clusters, n_init=_KMEANS_STARTS, random_state=seed)
    return kmeans.fit_predict(vectors)[topic_of_block]


def _topic_trellis(num_clusters: int, penalty: float) -> Trellis:
    """The states are each cluster going on, BEGIN, END, and each cluster opening a topic.

    A topic starts in BEGIN or in an opening state, so every arc into those pays the penalty.
    """
    going_on = np.arange(num_clusters)
    begin = num_clusters
    end = num_clusters + 1
    opening = num_clusters + _NUM_EDGE_STATES + going_on
    to_another_cluster = penalty / num_clusters * (1 - np.eye(num_clusters))
    arcs = [
        Arcs(begin, going_on, 1 / num_clusters),
        Arcs(end, opening, penalty / num_clusters),
        Arcs(end, begin, penalty),
    ]
    for in_cluster in (going_on, opening):
        arcs.append(Arcs(in_cluster, going_on, 1.0))
        arcs.append(Arcs(in_cluster, end, 1.0))
        arcs.append(Arcs(in_cluster, begin, penalty))
        arcs.append(Arcs(in_cluster[:, None], opening, to_another_cluster))

    states = np.arange(2 * num_clusters + _NUM_EDGE_STATES)
    starts_topic = np.isin(states, [begin, *opening]).astype(np.int64)
    start = np.isin(states, going_on) / num_clusters
    return Trellis.of([arcs], start, states, starts_topic)
