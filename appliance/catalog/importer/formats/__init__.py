"""Turns a CSV or xlsx file into rows of cells."""
