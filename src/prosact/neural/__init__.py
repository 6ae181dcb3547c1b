"""Neural models: encoders of words and prosody, fused under a context encoder and the chain."""
