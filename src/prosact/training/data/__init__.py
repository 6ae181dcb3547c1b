"""From a corpus to batches: reading, mixing, distillation, storage and windows."""
