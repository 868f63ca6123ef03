"""Simulated scenes at a shop counter, in which a person could count the items."""
