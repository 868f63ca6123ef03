"""Helpers that the tests share: rigs, doubles and sample data."""
