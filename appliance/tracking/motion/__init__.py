"""Follows a code, and the pack that bears it, from one thumbnail to the next."""
