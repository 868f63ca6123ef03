"""Reads one region: tries both readers in order of cost, and accepts only on evidence."""
