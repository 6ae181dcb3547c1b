"""Speaker embeddings from an ONNX model of the WeSpeaker or the 3D-Speaker toolkit.

Both take Kaldi's log mel filter bank less its mean, of shape (batch, frames, bands).
"""

import logging
from collections.abc import Iterable
from pathlib import Path

import numpy as np
import onnxruntime
import torch
from torchaudio.compliance import kaldi

from prosact.errors import ProsactError
from prosact.speech.voice_activity import RATE

log = logging.getLogger(__name__)

_USUAL_BANDS = 80
_SHORTEST_CLIP = RATE * 3 // 2  # samples; a shorter one is repeated up to this length
_FATAL_ONLY = 4  # ONNX Runtime's level of logging
# The input's name in an export by 3D-Speaker, and in one for sherpa-onnx.
_INPUTS_OF_3D_SPEAKER = ("feature", "x")


class OnnxSpeakerEncoder:
    """Runs the model on one clip at a time, since the clips differ in length."""

    def __init__(self, path: Path, device: torch.device) -> None:
        """Loads a model, and tries it on a clip.

        Raises:
            ProsactError: The file is not a speaker encoder of either kind.
        """
        # ONNX Runtime's errors share no base class but Exception.
        try:
            self._session = _open_session(path, device)
            self._read_front_end()
            self._embed_one(np.zeros(RATE, dtype=np.float32))
        except Exception as error:
            cause = " ".join(str(error).split())[:200]
            raise ProsactError(
                f"--speaker-model={path} cannot be used ({cause}). "
                "Give an ONNX model from WeSpeaker or 3D-Speaker."
            ) from None

    def embed(self, clips: Iterable[np.ndarray]) -> np.ndarray:
        """See `SpeakerEncoder`."""
        embeddings = np.stack([self._embed_one(clip) for clip in clips])
        return embeddings / np.linalg.norm(embeddings, axis=1, keepdims=True).clip(1e-9)

    def _read_front_end(self) -> None:
        features, *others = self._session.get_inputs()
        if others or len(features.shape) != 3:
            raise ValueError("it does not take one input of shape (batch, frames, bands)")
        metadata = self._session.get_modelmeta().custom_metadata_map
        if int(metadata.get("sample_rate", RATE)) != RATE:
            raise ValueError(f"it wants sound at {metadata['sample_rate']} Hz, not at {RATE}")
        self._input = features.name
        bands = features.shape[2]
        self._num_bands = bands if isinstance(bands, int) else _USUAL_BANDS
        by_name = "3d-speaker" if features.name in _INPUTS_OF_3D_SPEAKER else "wespeaker"
        if metadata.get("framework", by_name) == "wespeaker":
            self._scale, self._window = 1 << 15, "hamming"
        else:
            self._scale, self._window = 1, "povey"

    def _embed_one(self, clip: np.ndarray) -> np.ndarray:
        samples = np.resize(clip, max(len(clip), _SHORTEST_CLIP)) * self._scale
        bands = kaldi.fbank(
            torch.from_numpy(samples)[None], num_mel_bins=self._num_bands, window_type=self._window
        )
        centred = bands - bands.mean(dim=0)
        # Some of WeSpeaker's networks give an inner layer first, and the embedding last.
        *_, embedding = self._session.run(None, {self._input: centred[None].numpy()})
        if embedding.ndim != 2:
            raise ValueError("it does not give one vector for a clip")
        return embedding[0]


def _open_session(path: Path, device: torch.device) -> onnxruntime.InferenceSession:
    options = onnxruntime.SessionOptions()
    options.intra_op_num_threads = torch.get_num_threads()
    options.log_severity_level = _FATAL_ONLY
    providers: list[str | tuple[str, dict[str, int]]] = ["CPUExecutionProvider"]
    if device.type == "cuda" and "CUDAExecutionProvider" in onnxruntime.get_available_providers():
        providers.insert(0, ("CUDAExecutionProvider", {"device_id": device.index or 0}))
    elif device.type != "cpu":
        log.info("The speaker model runs on the CPU: this ONNX Runtime cannot use %s.", device)
    return onnxruntime.InferenceSession(str(path), options, providers)
