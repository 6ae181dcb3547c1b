"""What the system says: the choice of content, and then its words."""
