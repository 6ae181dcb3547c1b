"""Pitch, energy, and the prosodic features of words and units."""
