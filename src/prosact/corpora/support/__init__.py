"""What several readers share: words into conversations, sentences, pairs and recordings."""
