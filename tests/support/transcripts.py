"""One short exchange, written out in the layout of each tool, and what must be read from it."""

import io
import json

import docx
import openpyxl

import prosact

TIMED = [("Hello", "Ann", 1.5, 1.75), ("there.", "Ann", 1.75, 2.25), ("Hi!", "Bob", 3.0, 3.5)]
HELLO = [("Hello", "Ann", 1.5, None), ("there.", "Ann", None, 2.25), ("Hi!", "Bob", 3.0, 3.5)]
STARTS = [("Hello", "Ann", 1.0, None), ("there.", "Ann", None, None), ("Hi!", "Bob", 3.0, None)]
UNTIMED = [(text, speaker, None, None) for text, speaker, _, _ in HELLO]
TURNS = [("Hello there.", "Ann", 1.5, 2.25), ("Hi!", "Bob", 3.0, 3.5)]


def said(conversations):
    return [
        (word.text, word.speaker, word.start, word.end)
        for conversation in conversations
        for word in conversation.words
    ]


def turns_of(conversations):
    """Each run of one speaker's words, as `Name: text`."""
    turns = []
    for text, speaker, _, _ in said(conversations):
        if not turns or turns[-1][0] != speaker:
            turns.append([speaker])
        turns[-1].append(text)
    return [f"{speaker}: {' '.join(words)}" for speaker, *words in turns]


def read_content(path, content, **options):
    if isinstance(content, dict | list):
        content = json.dumps(content)
    path.write_bytes(content if isinstance(content, bytes) else content.encode())
    return prosact.read(path, **options)


def renamed(words, ann, bob):
    return [(text, {"Ann": ann, "Bob": bob}[speaker], *span) for text, speaker, *span in words]


def word_document(*paragraphs):
    document = docx.Document()
    for paragraph in paragraphs:
        document.add_paragraph(paragraph)
    return saved(document)


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for name, rows in sheets.items():
        sheet = book.create_sheet(name)
        for row in rows:
            sheet.append(row)
    return saved(book)


def saved(document):
    content = io.BytesIO()
    document.save(content)
    return content.getvalue()


def textgrid(tiers):
    """A short TextGrid, from each tier's name and its intervals."""
    lines = ['File type = "ooTextFile"', 'Object class = "TextGrid"', "0 9 <exists>", len(tiers)]
    for name, intervals in tiers.items():
        lines.append(f'"IntervalTier" "{name}" 0 9 {len(intervals)}')
        lines += [f'{start} {end} "{text}"' for start, end, text in intervals]
    return "\n".join(map(str, lines)) + "\n"


def _each(make, items=TIMED, **only):
    return [make(*item) for item in items if item[1] == only.get("speaker", item[1])]


def _ms(seconds):
    return round(seconds * 1000)


def _whisper(key):
    words = _each(lambda t, who, s, e: {key: f" {t}", "start": s, "end": e, "speaker": who})
    return {"text": "", "segments": [{"id": 0, "start": 1.5, "end": 3.5, "words": words}]}


def _amazon_items(text, speaker, start, end):
    word = text.rstrip(".!")
    times = {"start_time": str(start), "end_time": str(end)}
    items = [{**times, "alternatives": [{"confidence": "0.9", "content": word}]}]
    if word != text:
        items.append({"alternatives": [{"content": text[-1]}], "type": "punctuation"})
    return items


def _amazon(speaker=None):
    only = {"speaker": speaker} if speaker else {}
    return [item for items in _each(_amazon_items, **only) for item in items]


def _google_word(text, speaker, start, end):
    return {"startTime": f"{start}s", "endTime": f"{end}s", "word": text}


def _azure_times(start, end):
    return {"offsetInTicks": start * 1e7, "durationInTicks": (end - start) * 1e7}


def _azure_phrase(text, speaker, start, end):
    words = _each(
        lambda t, _, s, e: {"word": t.lower().rstrip(".!"), **_azure_times(s, e)}, speaker=speaker
    )
    best = {"display": text, "words": words}
    return {"speaker": speaker, "channel": 0, **_azure_times(start, end), "nBest": [best]}


def _deepgram_word(text, speaker, start, end):
    return {"word": text.lower(), "punctuated_word": text, "start": start, "end": end}


def _supervision(text, speaker, start, end, offset=0):
    times = {"start": start - offset, "duration": end - start}
    return {"id": text, "recording_id": "r", **times, "speaker": speaker, "text": text}


def _lines(records):
    return "".join(json.dumps(record) + "\n" for record in records)


# fmt: off
_JSON = {
    "whisperx.json": (_whisper("word"), TIMED),
    "timestamped.json": (_whisper("text"), TIMED),
    "segments.json": (_each(
        lambda t, who, s, e: {"id": 0, "start": s, "end": e, "text": f" {t}", "speaker": who},
        TURNS), HELLO),
    "openai.json": ({
        "text": "Hello there. Hi!",
        "words": _each(lambda t, _, s, e: {"word": t, "start": s, "end": e}),
        "segments": _each(
            lambda t, who, s, e: {"text": t, "start": s, "end": e, "speaker": who}, TURNS),
    }, TIMED),
    "amazon.json": ({"results": {
        "transcripts": [{"transcript": "Hello there. Hi!"}],
        "items": _amazon(),
        "speaker_labels": {"segments": _each(
            lambda _, who, s, e: {"start_time": str(s), "end_time": str(e), "speaker_label": who},
            TURNS)},
    }}, TIMED),
    "amazon_channels.json": ({"results": {
        "transcripts": [{"transcript": "Hello there. Hi!"}],
        "items": _amazon(),
        "channel_labels": {"channels": [
            {"channel_label": "ch_0", "items": _amazon("Ann")},
            {"channel_label": "ch_1", "items": _amazon("Bob")},
        ]},
    }}, renamed(TIMED, "ch_0", "ch_1")),
    "google.json": ({"results": [
        {"alternatives": [{"transcript": "-", "words": _each(_google_word, speaker="Ann")}]},
        {"alternatives": [{"transcript": "-", "words": _each(_google_word, speaker="Bob")}]},
        {"alternatives": [{"words": _each(
            lambda *word: {**_google_word(*word), "speakerTag": 1 + (word[1] == "Bob")})}]},
    ]}, renamed(TIMED, "1", "2")),
    "google_v2.json": ({"results": {"gs://b/a.wav": {"transcript": {"results": [
        {"alternatives": [{"words": _each(lambda t, who, s, e: {
            "word": t, "speaker_label": who, "end_offset": f"{e}s",
            "start_offset": {"seconds": str(int(s)), "nanos": int(s % 1 * 1e9)},
        }, speaker=speaker)}]} for speaker in ("Ann", "Bob")
    ]}}}}, TIMED),
    "azure.json": ({"recognizedPhrases": _each(_azure_phrase, TURNS)}, TIMED),
    "azure_fast.json": ({"combinedPhrases": [{"text": "-"}], "phrases": _each(
        lambda t, who, s, e: {
            "speaker": who, "offsetMilliseconds": _ms(s), "durationMilliseconds": _ms(e - s),
            "text": t,
        }, TURNS)}, HELLO),
    "azure_sdk.json": (_each(lambda t, who, s, e: {
        "RecognitionStatus": "Success", "DisplayText": t, "SpeakerId": who,
        "Offset": s * 1e7, "Duration": (e - s) * 1e7,
    }, TURNS), HELLO),
    "deepgram.json": ({"results": {"channels": [
        {"alternatives": [{"transcript": "-", "words": _each(_deepgram_word, speaker=speaker)}]}
        for speaker in ("Ann", "Bob")
    ]}}, renamed(TIMED, "channel 0", "channel 1")),
    "assemblyai.json": ({
        "id": "job", "status": "completed", "audio_url": "a.mp3", "text": "-", "utterances": None,
        "words": _each(lambda t, who, s, e: {
            "text": t, "start": _ms(s), "end": _ms(e), "confidence": 0.9, "speaker": who}),
    }, TIMED),
    "speechmatics.json": ({"format": "2.9", "results": _each(lambda t, who, s, e: {
        "alternatives": [{"content": t, "speaker": who, "confidence": 1}],
        "start_time": s, "end_time": e, "type": "word"})}, TIMED),
    "elevenlabs.json": ({"language_code": "en", "text": "-", "words": [
        item for t, who, s, e in TIMED for item in (
            {"text": t, "start": s, "end": e, "type": "word", "speaker_id": who, "logprob": 0},
            {"text": " ", "start": e, "end": e + 0.1, "type": "spacing", "speaker_id": who})
    ]}, TIMED),
    "rev_ai.json": ({"monologues": [
        {"speaker": 0, "speaker_info": {"id": 0, "display_name": speaker}, "elements": _each(
            lambda t, _, s, e: {"type": "text", "value": t, "ts": s, "end_ts": e}, speaker=speaker)}
        for speaker in ("Ann", "Bob")
    ]}, TIMED),
    "whisper_cpp.json": ({"transcription": _each(lambda t, who, s, e: {
        "offsets": {"from": _ms(s), "to": _ms(e)}, "text": f" {t}", "speaker": who}, TURNS)},
        HELLO),
    "insanely_fast.json": ({
        "speakers": _each(lambda t, who, s, e: {"speaker": who, "timestamp": [s, e]}, TURNS),
        "chunks": _each(lambda t, _, s, e: {"timestamp": [s, e], "text": f" {t}"}),
    }, TIMED),
    "podcast.json": ({"version": "1.0.0", "segments": _each(
        lambda t, who, s, e: {"speaker": who, "startTime": s, "endTime": e, "body": t})}, TIMED),
    "seglst.json": (_each(lambda t, who, s, e: {
        "session_id": "s", "speaker": who, "start_time": str(s), "end_time": str(e), "words": t},
        TURNS), HELLO),
    "wrapped.json": ({"data": {"title": "A call", "turns": _each(lambda t, who, s, e: {
        "speaker": {"id": 7, "name": who}, "startMs": _ms(s), "endMs": _ms(e), "content": t},
        TURNS)}}, HELLO),
    "messages.json": ({"messages": [
        {"role": "system", "content": "Be brief."},
        {"role": "Ann", "content": [{"type": "text", "text": "Hello there."}]},
        {"role": "Bob", "content": "Hi!"},
    ]}, UNTIMED),
    "sharegpt.json": ([{"id": "a", "conversations": _each(
        lambda t, who, *_: {"from": who, "value": t}, TURNS)}], UNTIMED),
    "youtube.json3": ({"wireMagic": "pb3", "events": [
        {"tStartMs": 0, "dDurationMs": 9000, "id": 1},
        {"tStartMs": 1500, "dDurationMs": 2000,
         "segs": [{"utf8": "Hello"}, {"utf8": " there.", "tOffsetMs": 250}]},
        {"tStartMs": 2990, "aAppend": 1, "segs": [{"utf8": "\n"}]},
        {"tStartMs": 3000, "dDurationMs": 500, "segs": [{"utf8": "Hi!"}]},
    ]}, [("Hello", None, 1.5, None), ("there.", None, 1.75, 3.0), ("Hi!", None, 3.0, 3.5)]),
}
# fmt: on

_SRT = """1
00:00:01,500 --> 00:00:02,250
{}

2
00:00:03,000 --> 00:00:03,500
{}
"""
_ASS = """[Script Info]
ScriptType: v4.00+

[Events]
Format: Layer, Start, End, Style, Name, MarginL, MarginR, MarginV, Effect, Text
Dialogue: 0,0:00:03.00,0:00:03.50,Default,Bob,0,0,0,,Hi!
Comment: 0,0:00:00.00,0:00:09.00,Default,,0,0,0,,check this
Dialogue: 0,0:00:01.50,0:00:02.25,Default,Ann,0,0,0,,{}
"""
_TRANSCRIBER = """<?xml version="1.0"?>
<!DOCTYPE Trans SYSTEM "trans-14.dtd">
<Trans><Speakers><Speaker id="a" name="Ann"/><Speaker id="b" name="Bob"/></Speakers>
<Episode><Section type="report"><Turn speaker="a" startTime="1.5" endTime="2.25">
<Sync time="1.5"/>Hello <Event desc="i"/> there.</Turn>
<Turn speaker="a b" startTime="3" endTime="3.5"><Sync time="3"/><Who nb="2"/>Hi!</Turn>
</Section></Episode></Trans>"""
_HUB4_1997 = """<episode program="News" language=english>
<section type=report startTime=1.5 endTime=4>
<turn speaker=Ann spkrtype=female startTime=1.5 endTime=2.25>
<time sec=1.5>
{breath} ^Hello
<overlap>there.</overlap>
</turn>
<turn speaker=Bob startTime=3 endTime=3.5>
((Hi!))
</turn>
</section>
</episode>
"""
_HUB4_1996 = """<Episode>
<Section S_time=1.5 E_time=4 Type=Story>
<Segment S_time=1.5 E_time=2.25 Speaker=Ann>
Hello there.
<Comment>a note</Comment></Segment>
<Segment S_time=3 E_time=3.5 Speaker=Bob>
Hi!
</Segment>
</Section>
</Episode>
"""
_ELAN = """<ANNOTATION_DOCUMENT><TIME_ORDER>
<TIME_SLOT TIME_SLOT_ID="1" TIME_VALUE="1500"/><TIME_SLOT TIME_SLOT_ID="2" TIME_VALUE="2250"/>
<TIME_SLOT TIME_SLOT_ID="3" TIME_VALUE="3000"/><TIME_SLOT TIME_SLOT_ID="4" TIME_VALUE="3500"/>
</TIME_ORDER>
<TIER TIER_ID="ref@Ann"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="a" TIME_SLOT_REF1="1" TIME_SLOT_REF2="2">
<ANNOTATION_VALUE>talk.001</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="French" PARENT_REF="tx"><ANNOTATION>
<REF_ANNOTATION ANNOTATION_ID="c" ANNOTATION_REF="b">
<ANNOTATION_VALUE>Bonjour.</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="tx" PARENT_REF="ref@Ann"><ANNOTATION>
<REF_ANNOTATION ANNOTATION_ID="b" ANNOTATION_REF="a">
<ANNOTATION_VALUE>Hello there.</ANNOTATION_VALUE></REF_ANNOTATION></ANNOTATION></TIER>
<TIER TIER_ID="Bob"><ANNOTATION>
<ALIGNABLE_ANNOTATION ANNOTATION_ID="d" TIME_SLOT_REF1="3" TIME_SLOT_REF2="4">
<ANNOTATION_VALUE>Hi!</ANNOTATION_VALUE></ALIGNABLE_ANNOTATION></ANNOTATION></TIER>
</ANNOTATION_DOCUMENT>"""
_EXMARALDA = """<basic-transcription><speaker id="0"><abbreviation>Ann</abbreviation></speaker>
<timeline><tli id="a" time="1.5"/><tli id="b" time="2.25"/><tli id="c" time="3"/>
<tli id="d" time="3.5"/></timeline><tier speaker="Bob" type="t"><event start="c" end="d">Hi!</event>
</tier><tier speaker="0" type="t"><event start="a" end="b">Hello there.</event></tier>
</basic-transcription>"""
_TEI = """<TEI><timeline unit="s"><when id="T0"/><when id="T1" interval="1.5" since="#T0"/>
</timeline><u who="#Ann" start="#T1" end="2.25"><w>Hello</w><pause dur="PT1S"/><w>there</w>
<pc>.</pc></u><u who="#Bob" start="3" end="3.5">Hi!</u></TEI>"""
_TTML = """<tt frameRate="30"><body><p begin="1.5s" dur="750ms">Ann: Hello<br/>there.</p>
<p begin="00:00:03:00" end="00:00:03.500"><span>Bob: Hi!</span></p></body></tt>"""
_NAMELESS = renamed(HELLO, None, None)

# The text of each file, and the text, speaker, start and end of each word in it.
SAMPLES = {
    **{name: (json.dumps(value, indent=1), words) for name, (value, words) in _JSON.items()},
    "lhotse.jsonl": (
        _lines(
            [
                _supervision(*TURNS[0]),
                {**_supervision(*TURNS[1]), "alignment": {"word": [["Hi!", 3, 0.5, None]]}},
            ]
        ),
        HELLO,
    ),
    "cuts.jsonl": (
        _lines(
            {"start": 1, "supervisions": [_supervision(*turn, offset=1) for turn in turns]}
            for turns in (TURNS[:1], TURNS)
        ),
        HELLO,
    ),
    "a.ctm": (";; note\nr Ann 1.5 0.25 Hello 0.9\nr Ann 1.75 0.5 there.\nr Bob 3 0.5 Hi!\n", TIMED),
    "a.stm": (
        "r 1 Ann 1.5 2.25 <o,f0> { Hello / Hullo } there.\nr 1 Bob 3 3.5 Hi!\n"
        "r 1 gap 4 5 ignore_time_segment_in_scoring\n",
        HELLO,
    ),
    "a.rttm": (
        "".join(_each(lambda t, who, s, e: f"LEXEME r 1 {s} {e - s} {t} lex {who} <NA>\n")),
        TIMED,
    ),
    "spaces.rttm": (
        "".join(_each(lambda t, who, s, e: f"LEXEME day 2 1 {s} {e - s} {t} lex {who} 2 <NA>\n")),
        renamed(TIMED, "Ann 2", "Bob 2"),
    ),
    "a.srt": (_SRT.format("Ann: <i>Hello</i>\nthere.", "Bob: Hi!"), HELLO),
    "a.vtt": (
        "WEBVTT\n\nNOTE a\nb\n\nfirst\n00:01.500 --> 00:02.250 align:left\n"
        "<v.loud Ann>Hello there.</v>\n\nNOTE c\n\n00:03.000 --> 00:03.500\n<v Bob>Hi!",
        HELLO,
    ),
    "a.sbv": (
        "0:00:01.500,0:00:02.250\n>> Ann: Hello\nthere.\n\n0:00:03.000,0:00:03.500\n>> Bob: Hi!\n",
        HELLO,
    ),
    "a.ass": (_ASS.format(r"{\an8}Hello\Nthere."), HELLO),
    "karaoke.ass": (_ASS.format(r"{\k10}Hel{\k15}lo {\k50}there."), TIMED),
    "teams.txt": (
        "0:0:1.500 --> 0:0:2.250\nAnn\nHello there.\n0:0:3.0 --> 0:0:3.500\nBob\nHi!\n",
        HELLO,
    ),
    "a.csv": ("speaker,start,end,text\nAnn,1.5,2.25,Hello there.\nBob,3,3.5,Hi!\n", HELLO),
    "excel.csv": (
        'Interview 3;;;\n\n SPEAKER ;Start Time (s);End;Utterance\nAnn;1,5;2,25;"Hello there."\n'
        ";;;\nBob;0:00:03;00:03,5;Hi!\n",
        HELLO,
    ),
    "words.tsv": (
        "word\twho\tstart_ms\tduration (ms)\nHello\tAnn\t1500\t250\nthere.\tAnn\t1750\t500\n"
        "Hi!\tBob\t3000\t500\n",
        TIMED,
    ),
    "whisper.tsv": ("start\tend\ttext\n1500\t2250\tHello there.\n3000\t3500\tHi!\n", _NAMELESS),
    "script.csv": (
        "Character,Timecode,Dialogue\nAnn,0:01.5 - 0:02.25,Hello there.\nBob,0:03-0:03.5,Hi!\n",
        HELLO,
    ),
    "audacity.txt": ("1.5\t2.25\tAnn: Hello there.\n\\\t80\t900\n3.0\t3.5\tBob: Hi!\n", HELLO),
    "elan_export.txt": (
        "Ann\t\t1.5\t2.25\t0.75\tHello there.\nBob\t\t3.0\t3.5\t0.5\tHi!\n"
        "notes\t\t1.0\t2.0\t1.0\ta door shuts\n",
        HELLO,
    ),
    "bars.txt": ("Ann|Hello there.|fp\nBob|Hi!|fp\n", UNTIMED),
    "a.txt": ("Ann: Hello\nthere.\n\nBob: Hi!\n", UNTIMED),
    "stamped.txt": (
        "[00:01.500 --> 00:02.250] Ann: Hello there.\n[00:03 --> 00:03.500] Bob: Hi!\n",
        HELLO,
    ),
    "faster_whisper.txt": ("[1.50s -> 2.25s]  Hello there.\n[3.00s -> 3.50s]  Hi!\n", _NAMELESS),
    "otter.txt": (
        "Ann  0:01  \nHello there.\n\nBob  0:03  \nHi!\n\nTranscribed by https://otter.ai\n",
        STARTS,
    ),
    "rev.txt": ("Ann (00:01):\nHello there.\n\nBob (00:03):\nHi!\n", STARTS),
    "descript.md": (
        "# Episode 4\n\n[00:00:01] **Ann:** Hello there.\n\n[00:00:03] **Bob:** Hi!\n",
        STARTS,
    ),
    "meet.txt": (
        "Sync - Transcript\nAttendees\nAnn, Bob\nTranscript\n00:00:00\n \nAnn: Hello there.\n"
        "Bob: Hi!\nMeeting ended after 00:00:04\n",
        UNTIMED,
    ),
    "zoom.txt": (
        "[Ann] 23:59:59\nHello there.\n\n[Bob] 00:00:01\nHi!\n",
        [("Hello", "Ann", 0.0, None), ("there.", "Ann", None, None), ("Hi!", "Bob", 2.0, None)],
    ),
    "a.cha": (
        "@UTF8\n@Begin\n*Ann:\tHello\n\tthere . \x151500_2250\x15\n%com:\twaves\n"
        "*Bob:\tHi [!] ! \x153000_3500\x15\n@End\n",
        HELLO,
    ),
    "a.TextGrid": (
        'File type = "ooTextFile"\nObject class = "TextGrid"\n\n0\n4\n<exists>\n3\n"IntervalTier"\n'
        '"Ann"\n0\n4\n2\n0\n1.5\n""\n1.5\n2.25\n"Hello there."\n"TextTier"\n"bell"\n0\n4\n1\n2\n'
        '"ding"\n"IntervalTier"\n"Bob"\n0\n4\n1\n3\n3.5\n"Hi!"\n',
        HELLO,
    ),
    "a.eaf": (_ELAN, HELLO),
    "a.exb": (_EXMARALDA, HELLO),
    "tei.xml": (_TEI, HELLO),
    "a.ttml": (_TTML, HELLO),
    "a.trn": (
        "1.50 2.25\tANN: \t.. Hello [there].\n3.00 3.50\tBOB:\t[Hi]!\n",
        renamed(HELLO, "ANN", "BOB"),
    ),
    "gat.txt": ("01 Ann: Hel:lo (0.5)\n02      ((nods)) the[re.\n03 Bob: [<<f> Hi!>\n", UNTIMED),
    "a.rtf": ("{\\rtf1\\ansi Ann:\\tab Hello\\line there.\\par\n{\\b Bob:} Hi\\'21\\par}", UNTIMED),
    "a.html": ("<html><p><b>Ann:</b> Hello\nthere.<table><tr><td>Bob:<td>Hi!</table>", UNTIMED),
    "lists.jsonl": ('{"speakers": ["Ann", "Bob"], "turns": ["Hello there.", "Hi!"]}', UNTIMED),
    "a.trs": (_TRANSCRIBER, HELLO),
    "1997.sgml": (_HUB4_1997, HELLO),
    "1996.sgml": (_HUB4_1996, HELLO),
}
