"""What a device can do in bfloat16."""

import torch


def has_fast_bfloat16(accelerator: str) -> bool:
    if accelerator != "cpu":
        return torch.cuda.is_available() and torch.cuda.is_bf16_supported()
    return bool(getattr(torch.cpu, "_is_avx512_bf16_supported", bool)())
