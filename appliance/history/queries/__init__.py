"""Questions to the history: which scans, how many, when, and as CSV."""
