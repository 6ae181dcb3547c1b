"""Feeds `prosact chat` its typed turns, timed words and updates, and prints the replies."""

import json
import math
import sys
import threading
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from queue import Empty, Queue
from statistics import fmean
from typing import Any

from prosact.cli import print_error
from prosact.conversation import Conversation, Word
from prosact.conversation.frames import SYSTEM, USER
from prosact.conversation.timeline import Timeline
from prosact.dialog import EMBEDDED, Dialog, Reply
from prosact.dialog.listening import Listener
from prosact.errors import FileError, ProsactError
from prosact.formats import jsonl
from prosact.inference.folder import load_system, model_folders
from prosact.tasks.system import System

_INPUT = Path("standard input")
_WORD_SECONDS = 1.0  # a recogniser gives a word only once it has been said
_KEYS = '"text", "words", "time", "add" or "remove"'


class ChatSession:
    """One dialog on the command line.

    Args:
        dialog: The dialog.
        endpointer: The folder of the model that ends turns, if it is not the embedded one.
        as_json: Whether each reply is a line of JSON.
        trust_code: Whether that model may import classes that are not part of prosact.
    """

    def __init__(
        self, dialog: Dialog, endpointer: str | None, as_json: bool, trust_code: bool
    ) -> None:
        self._dialog = dialog
        self._as_json = as_json
        self._is_terminal = sys.stdin.isatty() and not as_json
        folder = model_folders(endpointer or EMBEDDED / "endpointer")[0]
        self._endpointer: System = load_system(folder, trust_code=trust_code)
        self._listener = Listener(self._endpointer)
        self._is_over = False

    def follow_standard_input(self) -> int:
        """Answers each line. A bad one is reported, and the dialog goes on.

        Returns:
            The exit status, which is 1 if any line was bad.
        """
        if self._is_terminal:
            self._print(self._dialog.say("welcome"))
        status = 0
        for number, line in enumerate(
            self._typed_lines() if self._is_terminal else self._piped_lines(), 1
        ):
            try:
                self._take_line(line, number)
            except ProsactError as error:
                print_error(
                    error if isinstance(error, FileError) else FileError(_INPUT, str(error), number)
                )
                status = 1
                if self._as_json:  # a program that waits for a line must get one
                    self._print(self._dialog.say("no_parse"))
            if self._is_over:
                break
        self._answer_words(self._listener.finish())
        return status

    def follow_transcript(self, conversation: Conversation) -> Conversation:
        """Answers the turns of a recording or a transcript, as the end-pointer finds them.

        Raises:
            ProsactError: Its words have no times.
        """
        timeline = Timeline.of(conversation.words)
        if not timeline.timed:
            raise ProsactError(
                "its words have no times, so nothing shows where a turn ends. Add --audio, or "
                "give a turn a line on standard input."
            )
        listener = Listener(self._endpointer, conversation.audio)
        for index in timeline.order:
            word = conversation.words[index]
            if (word.speaker or USER).lower() != SYSTEM:
                start, end = timeline.start[index], timeline.end[index]
                self._answer_words(listener.hear(replace(word, start=float(start), end=float(end))))
        self._answer_words(listener.finish())
        return conversation

    def _typed_lines(self) -> Iterator[bytes]:
        with suppress(ImportError):
            import readline  # noqa: F401  # gives input() its history and editing

        with suppress(EOFError):
            while True:
                yield input("> ").encode(errors="surrogateescape")

    def _piped_lines(self) -> Iterator[bytes]:
        """While words wait, a silence on the input can end their turn too."""
        lines = iter(sys.stdin.buffer)
        for line in lines:
            yield line
            if self._listener.is_holding_words:
                break
        else:
            return
        queue: Queue[bytes | None] = Queue()
        threading.Thread(target=_forward, args=(lines, queue), daemon=True).start()
        while True:
            try:
                wait = None if not queue.empty() else self._listener.wait()
                next_line = queue.get(timeout=None if wait is None else wait + _WORD_SECONDS)
            except Empty:
                self._answer_words(self._listener.finish())
                continue
            if next_line is None:
                return
            yield next_line

    def _take_line(self, line: bytes, number: int) -> None:
        try:
            text = line.decode("utf-8-sig").strip()
        except UnicodeError:
            raise ProsactError("is not UTF-8 text.") from None
        if text.startswith(("{", "[{")):
            self._take_record(_parsed(text), number)
        elif text or self._as_json:
            self._answer_text(text)

    def _take_record(self, record: Any, number: int) -> None:
        if isinstance(record, list):
            record = {"words": record}
        if "add" in record or "remove" in record:
            self._print(self._dialog.update(record.get("add"), record.get("remove")))
        elif "words" in record or "start" in record or "end" in record:
            given = record.get("words", [record])
            for word in jsonl.conversation_of({"id": "", "words": given}, _INPUT, number).words:
                self._answer_words(self._listener.hear(word))
            if "words" in record:
                self._answer_words(self._listener.finish())
        elif isinstance(record.get("text"), str):
            self._answer_text(record["text"], _number(record, "confidence", 1))
        elif "time" in record:
            self._answer_words(self._listener.hear_silence(_number(record, "time", 0)))
        else:
            raise ProsactError(f"has none of the keys {_KEYS}. See docs/dialog.md.")

    def _answer_text(self, text: str, confidence: float = 1) -> None:
        self._answer_words(self._listener.finish())
        self._print(self._respond(text, confidence))

    def _answer_words(self, words: list[Word]) -> None:
        if not words:
            return
        text = " ".join(word.text for word in words)
        confidence = fmean(_number(word.extra or {}, "confidence", 1) for word in words)
        if not self._as_json:
            print(f"> {text}")
        self._print(self._respond(text, confidence), heard=text)

    def _respond(self, text: str, confidence: float) -> Reply:
        self._dialog.library.refresh()
        reply = self._dialog.respond(text, confidence)
        self._is_over = self._is_terminal and reply.has("GOODBYE")
        return reply

    def _print(self, reply: Reply, **more: str) -> None:
        record = {
            "reply": reply.text,
            "intent": reply.intent,
            "slots": reply.slots,
            "action": reply.action,
        }
        printable = "".join(filter(str.isprintable, reply.text))  # a name may hold terminal codes
        print(json.dumps(record | more) if self._as_json else printable, flush=True)


def _forward(lines: Iterator[bytes], queue: "Queue[bytes | None]") -> None:
    for line in lines:
        queue.put(line)
    queue.put(None)


def _parsed(text: str) -> Any:
    try:
        return json.loads(text)
    except (ValueError, RecursionError):
        raise ProsactError('is not valid JSON. Write a turn as {"text": "yes"}.') from None


def _number(record: Any, key: str, default: float) -> float:
    value = record.get(key, default)
    if type(value) not in (int, float) or not math.isfinite(value):
        raise ProsactError(f"has {key}={str(value)[:40]!r}, which is not a number.")
    return value
