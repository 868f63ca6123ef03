"""The commands that print, copy or change the stored data."""
