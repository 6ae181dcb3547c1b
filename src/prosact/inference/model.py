"""A trained model, as users hold it."""

from collections.abc import Iterable, Sequence
from typing import overload

import numpy as np

from prosact.base.notices import counted_notices, notice_about
from prosact.base.spans import Spans
from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.inference import language
from prosact.inference.confusion import with_alternatives
from prosact.inference.streaming import Stream
from prosact.labels import LabelNames, names_for
from prosact.neural.decoding import embed_positions
from prosact.neural.network import Network
from prosact.tasks.base import Positions, Task
from prosact.tasks.kinds import AudioTask, UnitTask
from prosact.tasks.segment import BoundaryTask
from prosact.tasks.stray_words import announce_stray_words
from prosact.tasks.system import System


class Model:
    """A trained model, neural or classic. `prosact.load` makes one.

    It may have several stages, each of which takes the result of the one before. The shipped `ami`
    model, for example, finds units and their acts, and then topics.

    Example:
        ```python
        model = prosact.load()
        tagged = model.predict(prosact.read("meeting.vtt")[0])
        for unit in tagged.units:
            print(unit.label, tagged.text_of(unit))
        ```
    """

    def __init__(
        self, *systems: System, own_names: LabelNames | None = None, english_only: bool = False
    ) -> None:
        self._systems = systems
        self._own_names = own_names
        self._english_only = english_only

    def __repr__(self) -> str:
        return f"<Model: task={self.task}, {len(self.labels)} labels>"

    @property
    def task(self) -> str:
        """The name of the task that the first stage was trained for, such as "tag" or "joint"."""
        return self._systems[0].task.name

    @property
    def labels(self) -> tuple[str, ...]:
        """The labels that it gives units, the most frequent first. A boundary model has none."""
        return tuple(self._systems[0].task.labels)

    @property
    def label_names(self) -> LabelNames:
        """The plain `name`, the `meaning` and the `iso` function of each label that has them."""
        return names_for(self.labels, self._own_names)

    @property
    def uses_audio(self) -> bool:
        """Whether it reads a conversation's recording, where there is one."""
        return any(system.uses_audio for system in self._systems)

    @overload
    def predict(self, conversation: Conversation) -> Conversation: ...

    @overload
    def predict(self, conversation: Iterable[Conversation]) -> list[Conversation]: ...

    def predict(
        self, conversation: Conversation | Iterable[Conversation]
    ) -> Conversation | list[Conversation]:
        """Finds the structure of one conversation, or of many, which is faster than one by one.

        If a conversation lacks word times or audio that the model was trained with, the model
        goes without them, and logs a warning. Where it finds units, up to three words in a row
        that lack a speaker join the unit of their neighbours, also with a warning. A shipped model
        warns of text that is not English.

        Args:
            conversation: Its words, with their speakers and times where these are known. A `tag`
                model also needs its units. Or a list of conversations, as `prosact.read` gives.

        Returns:
            A new conversation with the same words, and with the model's units, labels or topics.
            For many conversations, a list of them in the same order.

        Raises:
            TypeError: The argument is neither a `Conversation` nor many of them.
            ProsactError: A conversation lacks what the task needs, or its audio is unreadable.
        """
        if isinstance(conversation, Conversation):
            return self.predict([conversation])[0]
        is_many = isinstance(conversation, Iterable)
        conversations = list(conversation) if is_many else []
        if not (is_many and all(isinstance(item, Conversation) for item in conversations)):
            raise TypeError(
                "predict takes a Conversation or a list of them, as prosact.read gives, "
                f"and not this {type(conversation).__name__}"
            )
        with counted_notices():
            self._check_language(conversations)
            for system in self._systems:
                conversations = predict_all(system, conversations)
        return conversations

    def posteriors(self, conversation: Conversation) -> np.ndarray:
        """The probability of each label for each unit, given the whole conversation.

        These are the chain's probabilities. A unit's `confidence` is calibrated after them.

        Args:
            conversation: One with units, such as what `predict` returned. Its labels are not read.

        Returns:
            Float32 of shape (units, labels), in the order of `conversation.units` and of `labels`.
            A unit that the model does not label, such as a laugh in a `joint` model, has NaN.

        Raises:
            ProsactError: The model does not label units, or the conversation has none.
        """
        system = self._systems[0]
        [decoded] = system.decode_all([self._positions_of_units(conversation, "posteriors")])
        return system.task.unit_posteriors(with_alternatives(system, decoded)).astype(np.float32)

    def embed(self, conversation: Conversation) -> np.ndarray:
        """A vector for each unit: what the network's last layer reads of it, in its context.

        A model that reads word by word gives the mean over the unit's words.

        Args:
            conversation: One with units, such as what `predict` returned. Its labels are not read.

        Returns:
            Float32 of shape (units, width), in the order of `conversation.units`. A unit of which
            the model reads nothing, such as a laugh in a `joint` model, has NaN.

        Raises:
            ProsactError: This is not a neural model of words, or the conversation has no units.
        """
        network = self._systems[0]
        if not isinstance(network, Network) or isinstance(network.task, AudioTask):
            raise ProsactError("Only a neural model that reads words has vectors for units.")
        positions = self._positions_of_units(conversation, "embed")
        network.announce_inputs([positions])
        vectors = embed_positions(network, network.prepare(positions)).cpu().numpy()
        if isinstance(network.task, UnitTask):
            return vectors
        by_word = np.full((len(conversation.words), vectors.shape[1]), np.nan, dtype=np.float32)
        by_word[positions.words.values] = vectors[positions.words.owners]
        return Spans.of([unit.words for unit in conversation.units]).mean(by_word)

    def _positions_of_units(self, conversation: Conversation, method: str) -> Positions:
        if not isinstance(conversation, Conversation):
            raise TypeError(f"{method} takes one Conversation, not a {type(conversation).__name__}")
        if conversation.words and not conversation.units:
            raise ProsactError(
                f"{conversation.id} has no units, and {method} gives a row for each. "
                "Find them with predict first, or read the file with segments=True."
            )
        self._check_language([conversation])
        return self._systems[0].task.positions(conversation)

    def _check_language(self, conversations: Sequence[Conversation]) -> None:
        for conversation in conversations:
            if self._english_only and language.is_foreign(conversation.words):
                notice_about(conversation.id, language.NOTICE)

    def stream(self, look_ahead: int = 3, *, punctuation: str | None = None) -> Stream:
        """Starts live prediction, in which words are given one at a time.

        Args:
            look_ahead: How many more words must come before a word is decided. More of them make
                the decisions better, but later.
            punctuation: `human` or `machine`, if you know who punctuated the words. By default a
                model such as `general` judges that from the words so far.

        Returns:
            A new stream, for one conversation.

        Raises:
            ProsactError: This is not a neural `boundary` or `joint` model, or the look-ahead is not
                a whole number from 0 up.
        """
        system = self._systems[0]
        if not isinstance(system, Network):
            raise ProsactError("Streaming needs a neural model, and this one is a classic system.")
        return Stream(system, look_ahead, english_only=self._english_only, punctuation=punctuation)


def first_task(model: Model) -> Task:
    """The task of a model's first stage, of which `Model.task` is the name."""
    return model._systems[0].task


def set_grain(models: Sequence[Model], grain: str) -> None:
    """Makes the units `finer` or `coarser`, in each of the models that finds any.

    Raises:
        ProsactError: None of them does, or there is no such grain.
    """
    tasks = [task for task in map(first_task, models) if isinstance(task, BoundaryTask)]
    if not tasks:
        raise ProsactError(
            f"A task={models[0].task} model finds no units, so it has no grain. "
            "Use a boundary or joint model."
        )
    for task in tasks:
        task.set_grain(grain)


def predict_all(system: System, conversations: Sequence[Conversation]) -> list[Conversation]:
    """One system's prediction for each conversation. Their audio is analysed together."""
    task = system.task
    positions = [task.positions(conversation) for conversation in conversations]
    with counted_notices():
        for item in positions:
            announce_stray_words(item)
    predictions = []
    for decoded in system.decode_all(positions):
        prediction = task.annotate(with_alternatives(system, decoded))
        if decoded.amend:
            prediction = decoded.amend(prediction)
        predictions.append(prediction)
    return predictions
