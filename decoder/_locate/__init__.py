"""Finds the regions of a picture that look like bars."""
