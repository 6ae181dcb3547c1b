"""The encoders that come with prosact.

Each has a module with a class derived from `prosact.neural.encoder.BaseEncoder`, which the module
also offers under the name `Encoder`.
"""

# The name by which configs and stored models know each encoder in a subfolder, and its module.
NESTED_MODULES = {
    "bilstm": "text.bilstm",
    "compact": "text.compact",
    "features": "audio.features",
    "frames": "audio.frames",
    "heard": "text.other_speakers",
    "timing": "audio.timing",
    "transformer": "text.transformer",
    "wav2vec2": "audio.wav2vec2",
    "whisper": "audio.whisper",
}
