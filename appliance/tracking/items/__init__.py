"""Decides which reads are new items."""
