"""prosact predict FILE ... [--model DIR|NAME] [--audio FILE] [-o OUT]"""

import argparse
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

from prosact.base.notices import counted_notices
from prosact.cli.inputs import Wanted, add_input_options, process_files
from prosact.cli.label_options import add_label_options, names_to_show, own_names, relabelled
from prosact.cli.outputs import OUTPUT_HELP, check_output, write_output
from prosact.conversation import Conversation
from prosact.conversation.annotations import PUNCTUATION, PUNCTUATION_SOURCES, with_extra
from prosact.errors import FileError, ProsactError
from prosact.labels.iso import require_functions


def main(arguments: Sequence[str]) -> int:
    """Runs the command, and returns its exit status, which is 1 if any file failed."""
    options = _parse(arguments)
    check_output(options)
    own = own_names(options)

    from prosact.inference.folder import DEFAULT_MODEL, load
    from prosact.inference.model import first_task, set_grain
    from prosact.tasks.kinds import AudioTask, StructureTask
    from prosact.tasks.segment import BoundaryTask

    models = [
        load(name, device=options.device, trust_code=options.trust_code)
        for name in options.model or [DEFAULT_MODEL]
    ]
    if options.grain:
        set_grain(models, options.grain)
    tasks = [first_task(model) for model in models]
    judges_punctuation = isinstance(tasks[0], BoundaryTask) and tasks[0].judges_punctuation
    if options.punctuation and not judges_punctuation:
        raise ProsactError("This model reads all punctuation alike. Drop --punctuation.")

    # The last model that labels units has the last word.
    tagger = next((model for model in reversed(models) if model.labels), None)
    names = names_to_show(tagger.labels, tagger.label_names, own) if tagger else {}
    if options.iso and tagger:
        require_functions(tagger.labels, names)
    if options.stream:
        from prosact.cli.commands.predict.live import run_stream

        with counted_notices():
            stream = models[0].stream(options.look_ahead, punctuation=options.punctuation)
            return run_stream(stream, options.encoding, names if options.iso else None)

    native_only = [task.name for task in tasks if not isinstance(task, StructureTask)]
    if native_only and options.output and options.output.suffix.lower() != ".jsonl":
        problem = f"cannot hold what a {native_only[0]} model finds. End its name with .jsonl."
        raise FileError(options.output, problem)

    def predict(conversation: Conversation) -> Conversation:
        if options.resegment or options.grain:
            conversation = replace(conversation, units=())
        if options.punctuation:
            conversation = with_extra(conversation, **{PUNCTUATION: options.punctuation})
        for model in models:
            conversation = model.predict(conversation)
        return conversation

    wanted: Wanted = "words" if judges_punctuation else "sentences"
    if all(isinstance(task, AudioTask) for task in tasks):
        wanted = "nothing"
    conversations, num_failures = process_files(
        options,
        predict,
        audio_beside=any(model.uses_audio for model in models),
        wanted=wanted,
    )
    if conversations:
        if tagger is None:  # any labels are the files' own
            labels = (unit.label for item in conversations for unit in item.units)
            names = names_to_show(labels, {}, own)
        labelled, names = relabelled(conversations, names, options)
        write_output(labelled, options, names, as_lines=not native_only)
    return 1 if num_failures else 0


def _parse(arguments: Sequence[str]) -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        "prosact predict",
        description="Find units, acts or topics. "
        "Without -o, a terminal gets tagged lines, and a pipe gets JSON Lines.",
    )
    parser.add_argument(
        "files",
        metavar="FILE",
        nargs="*",
        type=Path,
        help="a transcript, or a recording (audio or video) to transcribe",
    )
    parser.add_argument(
        "--model",
        metavar="DIR|NAME",
        action="append",
        help="general (the default), icsi, ami, or a folder. Repeat it to run several in turn",
    )
    parser.add_argument("-o", "--output", metavar="OUT", type=Path, help=OUTPUT_HELP)
    parser.add_argument(
        "--resegment",
        action="store_true",
        help="drop the file's own units, and let the model find units",
    )
    parser.add_argument(
        "--grain",
        choices=["finer", "coarser"],
        help="find shorter or longer units than the model would. It implies --resegment",
    )
    parser.add_argument(
        "--punctuation",
        choices=PUNCTUATION_SOURCES,
        help="who punctuated the transcript. By default the model judges that",
    )
    parser.add_argument(
        "--trust-code",
        action="store_true",
        help="let the model import classes from outside prosact. This runs their code",
    )
    parser.add_argument(
        "--stream",
        action="store_true",
        help="read words from standard input, and print units at once",
    )
    parser.add_argument(
        "--look-ahead", metavar="WORDS", type=int, default=3, help="for --stream (%(default)s)"
    )
    add_label_options(parser)
    add_input_options(parser)
    options = parser.parse_intermixed_args(arguments)

    has_input = options.files or options.audio
    if options.stream:
        for_files = options.output or options.rttm or options.speakers or options.language
        if has_input or for_files or len(options.model or []) > 1:
            parser.error(
                "--stream runs one model from standard input to standard output, and takes no files"
            )
    elif not has_input:
        parser.error("give a FILE, or --stream")
    return options
