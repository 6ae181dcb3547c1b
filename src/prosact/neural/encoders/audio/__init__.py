"""The encoders of prosody, from word times or from sound, and what only they use."""
