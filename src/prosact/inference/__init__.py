"""Trained models: their folders, and prediction."""
