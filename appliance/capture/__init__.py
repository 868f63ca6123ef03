"""Brings frames from a source to the scan loop, and reopens a source that fails."""
