"""Things to look at: self-contained HTML reports, and plots."""
