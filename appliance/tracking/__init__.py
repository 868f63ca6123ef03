"""Frames in, items out: decides which reads are new items."""
