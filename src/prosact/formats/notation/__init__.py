"""What transcribers write among the words: pauses, comments, overlaps and marks of the voice."""
