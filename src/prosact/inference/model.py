"""A trained model, as users hold it."""

from collections.abc import Sequence

from prosact.conversation import Conversation
from prosact.errors import ProsactError
from prosact.inference.confusion import with_alternatives
from prosact.inference.stray_words import with_speakers_of_neighbours
from prosact.inference.streaming import Stream
from prosact.labels import LabelNames, names_for
from prosact.neural.network import Network
from prosact.tasks.base import Task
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

    def __init__(self, *systems: System, own_names: LabelNames | None = None) -> None:
        self._systems = systems
        self._own_names = own_names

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

    def predict(self, conversation: Conversation) -> Conversation:
        """Finds the structure of one conversation.

        If the conversation lacks word times or audio that the model was trained with, the model
        goes without them, and logs a warning. Where it finds units, up to three words in a row
        that lack a speaker are given that of their neighbours, also with a warning.

        Args:
            conversation: Its words, with their speakers and times where these are known. A `tag`
                model also needs its units.

        Returns:
            A new conversation with the same words, and with the model's units, labels or topics.

        Raises:
            TypeError: The argument is not one `Conversation`. `prosact.read` returns a list.
            ProsactError: The conversation lacks what the task needs, or its audio is unreadable.
        """
        if not isinstance(conversation, Conversation):
            raise TypeError(
                "predict takes one Conversation, such as prosact.read(path)[0], "
                f"not a {type(conversation).__name__}"
            )
        if self._systems[0].task.per_word:
            conversation = with_speakers_of_neighbours(conversation)
        for system in self._systems:
            [conversation] = predict_all(system, [conversation])
        return conversation

    def stream(self, look_ahead: int = 3) -> Stream:
        """Starts live prediction, in which words are given one at a time.

        Args:
            look_ahead: How many more words must come before a word is decided. More of them make
                the decisions better, but later.

        Returns:
            A new stream, for one conversation.

        Raises:
            ProsactError: This is not a neural `boundary` or `joint` model, or the look-ahead is not
                a whole number from 0 up.
        """
        system = self._systems[0]
        if not isinstance(system, Network):
            raise ProsactError("Streaming needs a neural model, and this one is a classic system.")
        return Stream(system, look_ahead)


def first_task(model: Model) -> Task:
    """The task of a model's first stage, of which `Model.task` is the name."""
    return model._systems[0].task


def predict_all(system: System, conversations: Sequence[Conversation]) -> list[Conversation]:
    """One system's prediction for each conversation. Their audio is analysed together."""
    task = system.task
    positions = [task.positions(conversation) for conversation in conversations]
    predictions = []
    for decoded in system.decode_all(positions):
        prediction = task.annotate(with_alternatives(system, decoded))
        if decoded.amend:
            prediction = decoded.amend(prediction)
        predictions.append(prediction)
    return predictions
