"""The linear chain that turns label scores into a loss, a best path, posteriors or an online decision."""

UNLABELLED = -100
