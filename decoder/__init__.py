"""Pixels in, barcodes out. The names in `__all__` are public; every submodule is private."""

from decoder._result import Barcode, Symbology

__all__ = ["Barcode", "Symbology"]
