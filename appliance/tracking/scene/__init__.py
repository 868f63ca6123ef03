"""A coarse view of each frame, and what in it is background."""
