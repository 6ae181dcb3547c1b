"""The layout of each kind of JSON transcript. To read another vendor's, add a `Layout` here."""

from collections.abc import Mapping
from dataclasses import dataclass, field

SECONDS = 1
MILLISECONDS = 1000
TICKS = 10_000_000


@dataclass(frozen=True)
class Layout:
    """Where one kind of JSON keeps its speech, in the path language of `paths`.

    Attributes:
        title: The name that the user is told.
        signs: Paths that a record of this kind has, all of them.
        segments: The path from the record to its utterances or channels.
        words: The path from a segment to its words. A segment that has none gives its own text.
        per_second: How many of its units of time make a second. None leaves that to the names
            of the keys and to the pace of the words.
        fields: Paths from a segment or a word to its `text`, `start`, `end`, `duration`,
            `speaker`, `channel`, `confidence` and `conversation`. A role that is not here is
            found under its usual names. A word with no speaker or channel has its segment's.
            `side` says which word a mark joins, and `turn_speaker` who has one of the `turns`.
        turns: The path from the record to speakers' turns that it lists apart from the words.
        unknown_speaker: What it calls a speaker that it could not tell.
        has_word_pieces: Whether a text with no space before it goes on with the last word.
        last_segment_repeats: Whether the last segment may hold all the words again.
        is_stream: Whether the records of one file are parts of one conversation.
    """

    title: str
    signs: tuple[str, ...]
    segments: str = ""
    words: str = "words.*"
    per_second: int | None = SECONDS
    fields: Mapping[str, str] = field(default_factory=dict)
    turns: str | None = None
    unknown_speaker: str | int | None = None
    has_word_pieces: bool = False
    last_segment_repeats: bool = False
    is_stream: bool = False


_GOOGLE_RESULTS = (
    "results.$.transcript.results.*",
    "results.$.inlineResult.transcript.results.*",
    "response.results.$.transcript.results.*",
    "response.results.$.inlineResult.transcript.results.*",
    "response.results.*",
    "results.*",
)

# The first layout whose signs a record has is the one that reads it.
VENDORS = (
    Layout(
        "Amazon Transcribe",
        signs=("results.transcripts", "results.items | results.channel_labels"),
        segments="results.channel_labels.channels.* | results",
        words="items.*",
        fields={"text": "alternatives.0.content", "confidence": "alternatives.0.confidence"},
        turns="results.speaker_labels.segments.*",
    ),
    Layout(
        "Deepgram",
        signs=("results.channels.*.alternatives",),
        segments="results.utterances.* | results.channels.#.alternatives.0",
        fields={"text": "punctuated_word | word | transcript"},
    ),
    Layout(
        "Speechmatics",
        signs=("results.*.alternatives.0.content",),
        words="results.*",
        fields={
            "text": "alternatives.0.content",
            "speaker": "alternatives.0.speaker",
            "confidence": "alternatives.0.confidence",
            "side": "attaches_to",
        },
        unknown_speaker="UU",
    ),
    Layout(
        "Speechmatics 1.0",
        signs=("words.0.name", "words.0.time", "job | format | speakers"),
        fields={"text": "name", "speaker": "speaker", "turn_speaker": "name"},
        turns="speakers.*",
        unknown_speaker="UU",
    ),
    Layout(
        "Oyez",
        signs=("transcript.sections.*.turns | sections.*.turns.*.text_blocks",),
        segments="transcript.sections.*.turns.*.text_blocks.* | sections.*.turns.*.text_blocks.*",
        fields={"speaker": "speaker.name"},
    ),
    Layout(
        "Google Speech-to-Text",
        signs=(
            " | ".join(
                f"{results}.alternatives.0.{key}"
                for results in _GOOGLE_RESULTS
                for key in ("transcript", "words")
            ),
        ),
        segments=" | ".join(f"{results}.alternatives.0" for results in _GOOGLE_RESULTS),
        fields={"speaker": "speakerLabel | speakerTag"},
        unknown_speaker=0,
        last_segment_repeats=True,
    ),
    Layout(
        "Azure batch transcription",
        signs=("recognizedPhrases",),
        segments="recognizedPhrases.*",
        words="nBest.0.displayWords.* | nBest.0.words.*",
        per_second=TICKS,
        fields={
            "text": "displayText | word | nBest.0.display",
            "start": "offsetInTicks | offset",
            "duration": "durationInTicks | duration",
            "confidence": "confidence | nBest.0.confidence",
        },
    ),
    Layout(
        "Azure fast transcription",
        signs=("combinedPhrases", "phrases"),
        segments="phrases.*",
        per_second=MILLISECONDS,
    ),
    Layout(
        "Azure Speech SDK",
        signs=("RecognitionStatus", "Offset"),
        words="NBest.0.Words.*",
        per_second=TICKS,
        fields={"text": "Word | DisplayText | NBest.0.Display"},
        unknown_speaker="Unknown",
        is_stream=True,
    ),
    Layout(
        "AssemblyAI",
        signs=(
            "audio_url | audio_duration | acoustic_model",
            "words.0.confidence | utterances.0.confidence | sentences.0 | paragraphs.0",
            "status | confidence",
        ),
        segments="utterances.* | sentences.* | paragraphs.* | ",
        per_second=MILLISECONDS,
    ),
    Layout(
        "ElevenLabs",
        signs=("words.0.type | transcripts.*.words.0.type", "language_code | transcripts"),
        segments="transcripts.* | ",
    ),
    Layout(
        "Rev.ai",
        signs=("monologues",),
        segments="monologues.*",
        words="elements.*",
        fields={
            "text": "value",
            "start": "ts | timestamp",
            "end": "end_ts | end_timestamp",
            "speaker": "speaker_info.display_name | speaker_name | speaker",
        },
    ),
    Layout(
        "whisper.cpp",
        signs=("transcription.0.offsets",),
        segments="transcription.*",
        words="tokens.*",
        per_second=MILLISECONDS,
        fields={"start": "offsets.from", "end": "offsets.to", "confidence": "p"},
        unknown_speaker="?",
        has_word_pieces=True,
    ),
    Layout(
        "Whisper chunks",  # of transformers' pipeline, and of insanely-fast-whisper
        signs=("chunks.0.timestamp",),
        segments="chunks.*",
        turns="speakers.*",
    ),
    Layout(
        "Podcast Index",
        signs=("segments.0.body", "segments.*.startTime"),
        segments="segments.*",
        fields={"text": "body"},
    ),
    Layout(
        "Lhotse",
        signs=("recording_id", "id", "start", "duration"),
        words="alignment.word.*",
        fields={"text": "symbol | 0 | text", "start": "start | 1", "duration": "duration | 2"},
        is_stream=True,
    ),
    Layout(
        "chat",  # as ShareGPT has it
        signs=("conversations.0.from", "conversations.0.value"),
        segments="conversations.*",
        fields={"text": "value", "speaker": "from", "start": "timestamp"},
    ),
)

# These have no mark of their maker, so their keys and their pace must show the unit of time.
UNMARKED = (
    Layout(
        "Whisper",
        signs=("segments.*.words.0",),
        segments="segments.*",
        per_second=None,
        fields={"confidence": "probability | confidence | score"},
    ),
    Layout(
        "timed words",  # as OpenAI's service and Vosk give them
        signs=("words.*.start | words.*.startTime | result.*.word",),
        words="words.* | result.*",
        per_second=None,
        turns="segments.* | utterances.* | paragraphs.*",
        is_stream=True,
    ),
    Layout("Whisper", signs=("segments.0.text",), segments="segments.*", per_second=None),
)
# Each record is an utterance or a word, as in SegLST and in lists of chat messages.
ROWS = Layout("rows", signs=(), per_second=None, is_stream=True)
