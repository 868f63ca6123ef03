"""Outputs into a till, which deliver a scan at once or never."""
