"""Hugging Face models with random weights, so that no encoder needs a download."""

import string

import torch
import transformers
from tokenizers.pre_tokenizers import ByteLevel

SIZES = {"hidden_size": 32, "num_hidden_layers": 1, "num_attention_heads": 2}
WHISPER_PREFIX = ["<|startoftranscript|>", "<|notimestamps|>"]


def save_all(folder):
    """Writes the folders `bert`, `wav2vec2` and `whisper`."""
    torch.manual_seed(0)
    transformers.logging.disable_progress_bar()
    save_bert(folder / "bert")
    save_wav2vec2(folder / "wav2vec2")
    save_whisper(folder / "whisper")


def numbered(tokens):
    """A vocabulary."""
    return {token: number for number, token in enumerate(tokens)}


def save_bert(folder):
    """Its word pieces are letters."""
    letters = [prefix + letter for prefix in ("", "##") for letter in string.ascii_lowercase]
    tokens = ["[PAD]", "[UNK]", "[CLS]", "[SEP]", "[MASK]", *letters]
    config = transformers.BertConfig(vocab_size=len(tokens), intermediate_size=32, **SIZES)
    transformers.BertModel(config).save_pretrained(folder)
    transformers.BertTokenizer(vocab=numbered(tokens)).save_pretrained(folder)


def save_wav2vec2(folder):
    """It has the usual seven convolutions, with few channels."""
    config = transformers.Wav2Vec2Config(
        conv_dim=[8] * 7,
        num_conv_pos_embeddings=4,
        num_conv_pos_embedding_groups=2,
        intermediate_size=32,
        **SIZES,
    )
    transformers.Wav2Vec2Model(config).save_pretrained(folder)


def save_whisper(folder):
    """Its tokens are bytes."""
    tokens = ["<|endoftext|>", *WHISPER_PREFIX, *sorted(ByteLevel.alphabet())]
    config = transformers.WhisperConfig(
        vocab_size=len(tokens),
        d_model=16,
        encoder_layers=1,
        decoder_layers=1,
        encoder_attention_heads=1,
        decoder_attention_heads=1,
        encoder_ffn_dim=16,
        decoder_ffn_dim=16,
        pad_token_id=0,
        bos_token_id=0,
        eos_token_id=0,
        decoder_start_token_id=1,
        begin_suppress_tokens=None,
    )
    transformers.WhisperModel(config).save_pretrained(folder)
    transformers.WhisperTokenizer(vocab=numbered(tokens), merges=[]).save_pretrained(folder)
