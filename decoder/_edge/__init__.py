"""The edge reader: decodes sharp profiles from the distances between their edges."""
