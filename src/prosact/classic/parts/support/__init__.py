"""What several kinds of part share: their base classes, grammars and tuning."""
