"""Text as people save it, and as terminals and spreadsheets may safely get it."""
