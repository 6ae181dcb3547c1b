"""The files that `predict` and `convert` take: transcripts with their audio, or audio alone."""

import argparse
import logging
from collections import deque
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path
from typing import Literal

from prosact.audio.sources import is_recording, with_audio_beside, with_audio_given
from prosact.base.notices import counted_notices, notice_about
from prosact.cli import print_error
from prosact.cli.options import add_channels, add_reading_options, read_transcript
from prosact.conversation import Conversation
from prosact.conversation.annotations import PUNCTUATION, with_extra
from prosact.conversation.timeline import Timeline
from prosact.errors import FileError, ProsactError
from prosact.formats import summarised_reading
from prosact.formats.conversation_ids import with_distinct_ids
from prosact.formats.nist.diarisation import with_speakers

log = logging.getLogger(__name__)

Wanted = Literal["nothing", "words", "sentences"]


def add_input_options(parser: argparse.ArgumentParser) -> None:
    """Adds the flags that `process_files` follows."""
    add_reading_options(parser)
    recordings = parser.add_argument_group("recordings")
    recordings.add_argument(
        "--audio",
        metavar="[SPEAKER=]FILE",
        action="append",
        default=[],
        help="the recording, or one for each speaker. An untimed transcript is aligned to it, "
        "which downloads wav2vec2 (380 MB)",
    )
    add_channels(parser)
    recordings.add_argument(
        "--rttm", metavar="FILE", type=Path, help="take the speakers from this diarisation"
    )
    recordings.add_argument(
        "--speakers",
        metavar="N",
        type=_speaker_count,
        help="how many voices to tell apart in one channel (default: estimated for audio alone)",
    )
    recordings.add_argument(
        "--speaker-model",
        metavar="MODEL",
        help="tells the voices apart: an ONNX model from WeSpeaker or 3D-Speaker, as a file, "
        "a folder or a Hugging Face name (default: Resemblyzer's encoder)",
    )
    recordings.add_argument(
        "--whisper",
        metavar="MODEL",
        default="openai/whisper-base",
        help="transcribes a FILE that is audio (%(default)s, a download of 290 MB)",
    )
    recordings.add_argument(
        "--language",
        metavar="CODE",
        type=str.lower,
        help="of the speech, such as en or de (default: detected). "
        "The shipped models know English only",
    )
    parser.add_argument(
        "--device", default="cpu", help="where models run: cpu (default), auto, cuda, cuda:1 or mps"
    )


def process_files(
    options: argparse.Namespace,
    process: Callable[[Conversation], Conversation],
    audio_beside: bool = False,
    wanted: Wanted = "sentences",
) -> tuple[list[Conversation], int]:
    """Reads each file, and processes its conversations. A bad file is reported and passed over.

    Args:
        options: The command's arguments.
        process: What to do with a conversation.
        audio_beside: Whether to look for recordings that are named after a transcript.
        wanted: What to make of audio alone: `nothing`, `words`, or also `sentences` by rule.

    Returns:
        The results, and the number of files that failed.
    """
    _check_options(options)
    results: list[tuple[Path, Conversation]] = []
    num_failures = 0
    with counted_notices(), summarised_reading():
        for path in options.files or [None]:
            try:
                conversations = _read(path, options, audio_beside, wanted)
                results += [(path or Path(), process(item)) for item in conversations]
            except ProsactError as error:
                names_its_file = isinstance(error, FileError) or path is None
                print_error(error if names_its_file else FileError(path, str(error)))
                num_failures += 1
    return with_distinct_ids(results), num_failures


def _speaker_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"{text!r} is not a number of speakers, such as 2")
    return int(text)


def _check_options(options: argparse.Namespace) -> None:
    if options.audio and len(options.files) > 1:
        raise ProsactError(
            "--audio goes with one transcript. "
            "For several, put NAME.wav beside each NAME's transcript."
        )
    has_recording = any(map(is_recording, options.files))
    if options.audio and has_recording:
        raise ProsactError("--audio goes with a transcript, and FILE is a recording. Give one.")
    if options.language and options.files and not has_recording:
        log.warning("--language is not used, since there is no recording to transcribe.")


def _read(
    path: Path | None, options: argparse.Namespace, audio_beside: bool, wanted: Wanted
) -> list[Conversation]:
    if path is None:
        return [_from_audio_alone(options.audio, options, wanted)]
    if is_recording(path):
        return [_from_audio_alone([str(path)], options, wanted)]
    conversations = read_transcript(path, options)
    if options.audio:
        if len(conversations) > 1:
            problem = f"holds {len(conversations)} conversations, and --audio goes with one."
            raise FileError(path, f"{problem} Split it.")
        return [_from_transcript_and_audio(conversations[0], options)]
    conversations = [_with_rttm(conversation, options) for conversation in conversations]
    if audio_beside or _speaker_flag(options) or any(map(_missing_recordings, conversations)):
        conversations = with_audio_beside(
            conversations, path, path.parent.iterdir(), options.channels
        )
    if _speaker_flag(options):
        return [_with_voices(conversation, options) for conversation in conversations]
    if audio_beside:
        return [_without_missing_audio(conversation) for conversation in conversations]
    return conversations


def _missing_recordings(conversation: Conversation) -> list[Path]:
    return [source.path for source in conversation.audio if not source.path.exists()]


def _without_missing_audio(conversation: Conversation) -> Conversation:
    missing = _missing_recordings(conversation)
    if not missing:
        return conversation
    notice_about(
        conversation.id,
        f"no recording at {missing[0]}, so the model goes without. "
        "Give its new place with --audio FILE.",
    )
    return replace(conversation, audio=())


def _from_audio_alone(
    files: list[str], options: argparse.Namespace, wanted: Wanted
) -> Conversation:
    sources = _with_checked_audio(Conversation("", ()), files, options).audio
    name = sources[0].path.stem
    if wanted == "nothing":
        return Conversation(name, (), audio=sources)
    from prosact.inference.language import is_foreign
    from prosact.speech.sentences import with_sentences
    from prosact.speech.transcription import transcribe

    if options.speaker_model:
        _try_speaker_model(options)
    conversation = transcribe(name, sources, options.whisper, options.language, options.device)
    conversation = _with_voices(_with_rttm(conversation, options), options)
    # A model that judges punctuation knows English only.
    if wanted == "words" and not options.segments and not is_foreign(conversation.words):
        return with_extra(conversation, **{PUNCTUATION: "machine"})
    return with_sentences(conversation)


def _try_speaker_model(options: argparse.Namespace) -> None:
    """Names a bad model before minutes are spent on recognition."""
    from prosact.neural.devices import resolve_device
    from prosact.speech.model_files import load_speaker_encoder

    load_speaker_encoder(options.speaker_model, resolve_device(options.device))


def _from_transcript_and_audio(
    conversation: Conversation, options: argparse.Namespace
) -> Conversation:
    if conversation.words and not Timeline.of(conversation.words).timed:
        recorded = _with_checked_audio(conversation, options.audio, options)
        from prosact.speech.forced_alignment import align

        conversation = _with_rttm(align(recorded, options.device), options)
    else:
        # The RTTM file goes first, since --audio and --channels may name its speakers.
        conversation = _with_rttm(conversation, options)
        conversation = _with_checked_audio(conversation, options.audio, options)
    return _with_voices(conversation, options) if _speaker_flag(options) else conversation


def _with_rttm(conversation: Conversation, options: argparse.Namespace) -> Conversation:
    if options.rttm and conversation.words:
        return with_speakers(conversation, options.rttm, options.encoding)
    return conversation


def _speaker_flag(options: argparse.Namespace) -> str | None:
    """The flag by which the user asks for speakers to be told apart by voice, if any."""
    if options.speakers:
        return "--speakers"
    return "--speaker-model" if options.speaker_model else None


def _with_voices(conversation: Conversation, options: argparse.Namespace) -> Conversation:
    """Tells the speakers apart by voice, unless an RTTM file or the channels have named them."""
    flag = _speaker_flag(options)
    if options.rttm or any(source.speaker is not None for source in conversation.audio):
        if flag:
            notice_about(
                conversation.id, f"speakers from its channels or --rttm, so {flag} is not used."
            )
        return conversation
    if len(conversation.audio) != 1:
        raise ProsactError(f"{flag} needs the one recording that holds everyone. Give --audio.")
    from prosact.speech.diarisation import diarise
    from prosact.speech.speaker_embedding import SpeechExtraMissingError

    try:
        return diarise(conversation, options.speakers, options.device, options.speaker_model)
    except SpeechExtraMissingError as error:
        if options.speakers:
            raise
        notice_about(conversation.id, f"no speakers. {error}")
        return conversation


def _with_checked_audio(
    conversation: Conversation, files: list[str], options: argparse.Namespace
) -> Conversation:
    """Reads each recording through, to name a bad file before a model is fetched for it.

    This also reports damage when all the later steps come from the cache.
    """
    from prosact.audio.reading import open_sound

    conversation = with_audio_given(conversation, files, options.channels)
    for source in conversation.audio:
        with open_sound(source) as sound:
            deque(sound.blocks, maxlen=0)
            if sound.tracks > 1:
                notice_about(source.path.name, "several audio tracks. Only the main one is used.")
    return conversation
