"""The encoders of words, and what only they use."""
