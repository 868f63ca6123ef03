"""Reads the symbologies of any length, from tables of element widths: see `_symbols.family`.

Nothing here is imported or compiled until one of them is turned on.
"""
