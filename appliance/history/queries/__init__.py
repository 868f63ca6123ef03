"""Questions to the history: which scans, how many, and when."""
