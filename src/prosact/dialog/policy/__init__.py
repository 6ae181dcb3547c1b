"""What the system does about a move: it searches, presents, asks or acts."""
