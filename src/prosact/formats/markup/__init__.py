"""XML transcripts. `layouts` describes each kind as data."""
