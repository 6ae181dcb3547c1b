"""Runs: the Lightning module and data module, and what goes on around them."""
