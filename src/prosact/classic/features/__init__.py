"""What the parts of a system observe in a conversation, and the features made from it."""
