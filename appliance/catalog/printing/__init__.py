"""Sheets of barcode labels to print."""
