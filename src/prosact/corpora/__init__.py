"""Corpora as conversations, in train, dev and test splits."""
