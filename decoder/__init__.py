"""Pixels in, barcodes out. The names in `__all__` are public; every submodule is private."""

import numpy as np
from numpy.typing import NDArray

from decoder._choice import METHODS
from decoder._choice import reader_for as _reader
from decoder._result import Barcode, Symbology

__all__ = ["METHODS", "Barcode", "Symbology", "decode"]


def decode(image: NDArray[np.uint8], method: str = "auto") -> list[Barcode]:
    """Read every EAN, UPC and Code 128 in a picture.

    Args:
        image: A uint8 array with any strides: (height, width) for grey, (height, width, 3) for
            RGB, or (height, width, 4) for RGB with transparency.
        method: One of `METHODS`. All but "auto" are published methods, there to be compared and
            learnt from: they read fewer kinds of code, less often, and sometimes wrongly.

    Raises:
        TypeError: The array is not of uint8.
        ValueError: The array's shape is not a picture's, or the method is unknown.
    """
    return _reader(method)(image)
