"""Words as numbers, in several streams: their form, stem, part of speech and induced class."""

import logging
import zlib
from collections import Counter
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal

import numpy as np

from prosact.base.settings import Array, Count, learned
from prosact.base.spans import Spans
from prosact.classic.features.accents import NUM_ACCENT_CLASSES
from prosact.classic.features.pos import PosTagger
from prosact.conversation import Conversation
from prosact.conversation.text import TextStyle, styled
from prosact.ngram.clustering import cluster
from prosact.ngram.sentences import RESERVED, UNKNOWN
from prosact.tasks.base import Positions

log = logging.getLogger(__name__)

Stream = Literal["words", "stems", "pos", "classes", "accents"]

_STEM_LETTERS = 4
_NUM_STEMS = 1 << 20  # Stems are hashed, so that they need no vocabulary.


@dataclass(kw_only=True)
class Lexicon:
    """Turns words into tokens. In every stream, the tokens below RESERVED are not words.

    Attributes:
        min_count: How often a word must occur in training. A rarer one is the unknown word.
        outside_words: Whether the words of the corpora in `model.outside` count as well.
        classes: How many word classes to induce, if a part reads the stream `classes`.
        text: Whether words are read as `spoken` or as `written`. A run takes it from `data.text`.
        vocabulary: Learned. The known words, with the most frequent first.
        class_of: Learned. The class token of each word token.
        tagger: Learned. The part-of-speech tagger, if a part needs one and there is one.
    """

    min_count: Count = 2
    outside_words: bool = False
    classes: Count = 100
    text: TextStyle = "spoken"
    vocabulary: list[str] = field(default_factory=list)
    class_of: Array = learned()
    tagger: PosTagger | None = None

    def fit(
        self,
        train: Sequence[Positions],
        streams: Collection[Stream],
        outside: Sequence[Conversation] = (),
    ) -> None:
        """Learns the vocabulary, and the tagger and the classes if these streams need them."""
        conversations = [item.conversation for item in train]
        self._fit_vocabulary([*conversations, *outside] if self.outside_words else conversations)
        needs_classes = "classes" in streams
        if "pos" in streams or "accents" in streams:
            self.tagger = PosTagger.fit(train) or PosTagger.for_english(train)
            if not self.tagger:
                log.warning(
                    "The train split has no parts of speech, and does not seem to be English, "
                    "so induced word classes stand in for them."
                )
                needs_classes = True
        if needs_classes:
            self._fit_classes(train)

    def _fit_vocabulary(self, conversations: Sequence[Conversation]) -> None:
        as_typed = Counter(word.text for item in conversations for word in item.words)
        counts: Counter[str] = Counter()
        for text, count in as_typed.items():
            counts[styled(text, self.text)] += count
        frequent = [word for word, count in counts.items() if count >= self.min_count]
        self.vocabulary = sorted(frequent, key=lambda word: (-counts[word], word))

    def _fit_classes(self, train: Sequence[Positions]) -> None:
        """Clusters the words by the word that the same speaker says next."""
        by_speaker = [
            self.tokens("words", item)[np.concatenate(item.timeline.streams)]
            for item in train
            if item.conversation.words
        ]
        words = np.concatenate(by_speaker)
        self.class_of = RESERVED + cluster(words[:-1], words[1:], self.size("words"), self.classes)

    @cached_property
    def _token_of(self) -> dict[str, int]:
        return {word: token for token, word in enumerate(self.vocabulary, RESERVED)}

    def size(self, stream: Stream) -> int:
        """Returns how many different tokens a stream has, the reserved ones included."""
        if stream == "words":
            return RESERVED + len(self.vocabulary)
        if stream == "stems":
            return RESERVED + _NUM_STEMS
        if stream == "accents":
            return RESERVED + NUM_ACCENT_CLASSES
        if stream == "pos" and self.tagger:
            return RESERVED + len(self.tagger.tags)
        return RESERVED + self.classes

    def tokens(self, stream: Stream, positions: Positions) -> np.ndarray:
        """Returns a token for each word of the conversation, in any stream but `accents`."""
        texts = [word.text for word in positions.conversation.words]
        if stream == "words":
            return self.word_tokens(texts)
        if stream == "stems":
            return np.array([self._stem_token(text) for text in texts], dtype=np.int64)
        if stream == "pos" and self.tagger:
            return RESERVED + self.tagger.tag(positions)
        return self.class_of[self.word_tokens(texts)]

    def word_tokens(self, texts: Sequence[str]) -> np.ndarray:
        """Returns the token of each word, which is UNKNOWN outside the vocabulary."""
        tokens = {text: self._token_of.get(styled(text, self.text), UNKNOWN) for text in set(texts)}
        return np.array([tokens[text] for text in texts], dtype=np.int64)

    def sentence_tokens(self, sentences: Sequence[str]) -> Spans:
        """Returns the word tokens of each sentence, such as a recogniser's hypotheses."""
        return Spans.of([self.word_tokens(sentence.split()) for sentence in sentences])

    def _stem_token(self, text: str) -> int:
        stem = styled(text, self.text)[:_STEM_LETTERS]
        return RESERVED + zlib.crc32(stem.encode(errors="replace")) % _NUM_STEMS
