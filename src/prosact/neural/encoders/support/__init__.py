"""The base classes that encoders of text and of audio share."""
