"""The dialog manager: takes a user's turn, and gives the system's."""

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from prosact.conversation.frames import NO_INTENT, Act
from prosact.dialog.context import Context, Thread
from prosact.dialog.domain import Domain
from prosact.dialog.generation.responses import Response, identify, phrases
from prosact.dialog.interpretation.interpreter import Interpreter
from prosact.dialog.interpretation.understanding import Understanding
from prosact.dialog.knowledge.store import Item
from prosact.dialog.library import Library
from prosact.dialog.move import Move
from prosact.dialog.policy import references
from prosact.dialog.policy.decisions import Policy

_SURE_OF_A_NAME = 0.82  # below this, the system asks before it goes on
_SURE_OF_THE_WORDS = 0.6  # the same for a recogniser's confidence
_MOST_TOPICS = 3
_TASK_SIGNALS = ("act", "search", "alternatives", "list", "again", "previous")


@dataclass(frozen=True)
class Reply:
    """The system's turn.

    Attributes:
        text: What it says.
        intent: The active intent, or "NONE".
        slots: The state of the current thread.
        action: None, or the `intent` that was carried out, with its `item` and `options`. After
            "play them", `queue` has the items that follow.
        acts: What the turn does, as in REQUEST(time).
        named: The items that it names, in order.
    """

    text: str
    intent: str = NO_INTENT
    slots: dict[str, str] = field(default_factory=dict)
    action: dict[str, Any] | None = None
    acts: Sequence[Act] = ()
    named: Sequence[Item] = ()

    def has(self, *kinds: str) -> bool:
        """Whether it has an act of these kinds."""
        return any(act.act in kinds for act in self.acts)


class Dialog:
    """One conversation with one user.

    Args:
        understanding: The model that parses turns.
        library: The domains and their items, which may change between turns.

    Attributes:
        library: The same library.
        context: The threads so far.
    """

    def __init__(self, understanding: Understanding, library: Library) -> None:
        self.library = library
        self.context = Context()
        self._interpreter = Interpreter(understanding, library)
        self._in_doubt: Move | None = None
        self._last_text = ""
        self._open_questions: dict[Domain, Response] = {}
        self._response = Response(library.wording)

    def respond(self, text: str, confidence: float = 1) -> Reply:
        """Answers a user's turn.

        Args:
            text: What the user said.
            confidence: A recogniser's confidence in those words, from 0 to 1.
        """
        move, topics = self._interpreter.interpret(text, self.context)
        in_doubt = self._in_doubt
        self._in_doubt = None
        is_answer = not (move.constraints or move.points or move.is_guess or move.does("search"))
        if in_doubt and is_answer and move.does("negate"):
            self._response.say("denied")
            self._response.acts.append(Act("NO_PARSE"))
        elif in_doubt and is_answer and move.does("affirm", "act"):
            options = move.values if move.domain is in_doubt.domain else []
            self._follow(replace(in_doubt, values=in_doubt.values + options), topics)
        elif self._doubts(move, text, confidence):
            self._in_doubt = move
        else:
            self._follow(move, topics)
        return self._reply()

    def say(self, key: str) -> Reply:
        """One of the wording's responses, such as "welcome". It changes nothing."""
        self._response.say(key, topics=self._topics(self.library.stocked(), "and"))
        return self._reply()

    def update(self, add: Any = None, remove: Any = None) -> Reply:
        """Changes the knowledge, and says so.

        Args:
            add: An item as its slots' values, or a list of items.
            remove: Values. Every item that has them all is removed.

        Raises:
            ProsactError: An item is malformed.
        """
        if remove is not None:
            self._response.say("removed", count=len(self.library.remove(remove)))
        if add is not None or remove is None:
            for item in add if isinstance(add, list) else [add]:
                domain, row = self.library.add(item)
                self._response.say("added", item=identify(domain, row))
        return self._reply()

    def _doubts(self, move: Move, text: str, confidence: float) -> bool:
        """Asks for a confirmation if the words or a name are unsure, and returns whether it did."""
        response = self._response
        unsure = [mention for mention in move.values if mention.confidence < _SURE_OF_A_NAME]
        matters = move.has_content or move.does("affirm", *_TASK_SIGNALS)
        if confidence < _SURE_OF_THE_WORDS and matters:
            response.say("doubt_words", heard=text.strip(" .?!"))
            unsure = move.values
        elif unsure:
            heard = [
                phrases(move.domain, {item.slot: item.value}).strip()
                if item.slot in move.domain.options
                else item.value
                for item in unsure
            ]
            response.say("doubt", heard=response.join(heard))
        else:
            return False
        response.acts += [Act("DOUBT"), *(Act("DOUBT", item.slot, item.value) for item in unsure)]
        return True

    def _follow(self, move: Move, topics: list[Domain]) -> None:
        has_task = move.has_content or move.does(*_TASK_SIGNALS)
        if move.is_guess:
            self._ask_again(topics)
        elif move.does("back") and not move.has_content and not move.does("previous"):
            self._go_back(move)
        elif move.does("cancel") and not move.constraints and not move.does("search"):
            self._cancel(move.domain)
        elif move.does("repeat") and self._last_text:
            self._response.add("$text", text=self._last_text)
        elif not has_task and self._makes_small_talk(move):
            return
        elif has_task or self._opens_topic(move) or self._answers(move):
            self._pursue(move)
        else:
            self._ask_again(topics)

    def _pursue(self, move: Move) -> None:
        response = self._response
        if not len(move.domain.knowledge):
            response.say("none", things=move.domain.words.many)
            response.say("help", topics=self._topics(self.library.stocked(), "and"))
            return
        thread = self.context.turn_to(move.domain)
        Policy(thread, move, response).respond()
        if response.acts:
            thread.note_system_turn(response.acts)
        if thread.has_just("REQUEST", "CONFIRM", "OFFER", "OFFER_INTENT", "LIST"):
            if response.acts:
                self._open_questions[move.domain] = response
        elif thread.is_done or not thread.has_just("INFORM"):
            self._open_questions.pop(move.domain, None)

    def _opens_topic(self, move: Move) -> bool:
        """Whether it is like "I'm hungry", and not like "add it to my playlist"."""
        current = self.context.current
        is_new = current is None or current.domain is not move.domain
        return move.does("topic") and (is_new or not move.leftover)

    def _answers(self, move: Move) -> bool:
        """Whether it is an answer to what the system has said in the current thread."""
        thread = self.context.current
        if thread is None or thread.domain is not move.domain:
            return False
        listed = thread.salience.listed if thread.has_just("LIST") else []
        picks_by_word = bool(references.having(thread, listed, move.leftover))
        return picks_by_word or move.does("affirm", "negate", "any", "all")

    def _makes_small_talk(self, move: Move) -> bool:
        """Answers greetings, thanks and farewells, and returns whether the move was one."""
        response = self._response
        current = self.context.current
        is_waiting = current is not None and current.domain in self._open_questions
        is_closing = current is None or current.has_just("REQ_MORE")
        is_answer = is_waiting and move.does("affirm", "negate")
        says_goodbye = move.does("goodbye") and not (is_answer and move.does("affirm"))
        if says_goodbye or (current and is_closing and move.does("negate")):
            response.say("goodbye")
            response.acts.append(Act("GOODBYE"))
        elif move.does("help", "greet"):
            key = "help" if move.does("help") else "welcome"
            response.say(key, topics=self._topics(self.library.stocked(), "and"))
        elif move.does("thank") and not is_answer:
            response.say("thanked")
            if not (is_waiting or self._resume_open_thread()):
                response.say("more")
                if current:
                    current.note_system_turn([Act("REQ_MORE")])
        elif move.does("affirm", "negate") and is_closing and not move.does("topic"):
            response.say("what_now")
        else:
            return False
        return True

    def _go_back(self, move: Move) -> None:
        threads = self.context.threads
        thread = self.context.thread_of(move.domain)
        is_bare = not move.does("topic") and thread is self.context.current
        if is_bare and len(threads) > 1:
            self._resume(threads[-2])
        elif is_bare and len(thread.salience.visited) > 1:
            self._pursue(replace(move, signals={"previous"}))
        elif thread.system_turns:
            self._resume(thread)
        elif move.does("topic"):
            self._pursue(move)
        else:
            self._response.say("what_now")

    def _resume_open_thread(self) -> bool:
        """Goes back to the latest thread that waits for an answer, and returns whether one does."""
        waiting = [item for item in self.context.threads if item.domain in self._open_questions]
        if waiting:
            self._resume(waiting[-1])
        return bool(waiting)

    def _resume(self, thread: Thread) -> None:
        domain = thread.domain
        focus = thread.salience.focus
        self.context.turn_to(domain)
        self._response.say("back", topic=domain.topic)
        if domain in self._open_questions:
            self._response.repeat(self._open_questions[domain])
            thread.note_system_turn(self._response.acts)
        elif focus is not None:
            self._response.say("last_item", item=identify(domain, focus))
        else:
            self._response.say("what_now")

    def _cancel(self, domain: Domain) -> None:
        self._response.say("too_late" if self.context.thread_of(domain).is_done else "dropped")
        self._open_questions.pop(domain, None)
        self.context.close(domain)
        if not self._resume_open_thread():
            self._response.say("what_now")

    def _ask_again(self, topics: list[Domain]) -> None:
        """There is no parse. The system names the likeliest topics, and asks a question."""
        response = self._response
        response.say("no_parse")
        response.acts.append(Act("NO_PARSE"))
        current = self.context.current
        if current and current.domain in self._open_questions:
            response.say("can_help", topics=self._topics(topics[:_MOST_TOPICS], "and"))
            response.add("$question", question=self._open_questions[current.domain].question)
        elif len(topics) > 1:
            response.say("topics", topics=self._topics(topics[:_MOST_TOPICS], "or"))
        else:
            response.say("can_help", topics=self._topics(topics, "and"))
            response.say("what_now")

    def _topics(self, domains: Sequence[Domain], conjunction: str) -> str:
        names = dict.fromkeys(domain.topic for domain in domains)
        return self._response.join(list(names), conjunction)

    def _reply(self) -> Reply:
        response = self._response
        self._response = Response(self.library.wording)
        self._last_text = response.text
        thread = self.context.current
        if thread is None:
            return Reply(response.text, acts=response.acts)
        named = [thread.domain.knowledge.items[row] for row in response.named]
        reply = Reply(
            response.text, thread.intent, thread.state, response.action, response.acts, named
        )
        return replace(reply, intent=NO_INTENT) if reply.has("GOODBYE") else reply
