"""Frames in, items out. docs/counting.md has the rules."""
