"""Several processes: starting them, passing messages, and noticing when one fails."""
