"""Finished sales and the open basket, as they are stored, exported and shown."""
