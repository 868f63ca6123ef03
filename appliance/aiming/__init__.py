"""Tells the person at the station how to move a barcode that does not read yet."""
