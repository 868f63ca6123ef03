"""Reads an EAN-13 or UPC-A whose paper is overexposed, so that only the cores of its bars show."""
