"""Word, OpenDocument, RTF and HTML documents, as lines of text for the other readers."""
