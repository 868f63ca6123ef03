"""One archive of a station's data and settings: making it, keeping it on a stick, restoring it."""
