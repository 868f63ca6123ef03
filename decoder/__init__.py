"""Pixels in, barcodes out. The names in `__all__` are public; every submodule is private."""

import numpy as np
from numpy.typing import NDArray

from decoder._result import Barcode, Symbology

__all__ = ["METHODS", "Barcode", "Symbology", "decode"]

METHODS: tuple[str, ...] = ("auto",)


def decode(image: NDArray[np.uint8], method: str = "auto") -> list[Barcode]:
    """Read every EAN, UPC and Code 128 in a picture.

    Args:
        image: A uint8 array with any strides: (height, width) for grey, (height, width, 3) for
            RGB, or (height, width, 4) for RGB with transparency.
        method: One of `METHODS`.

    Raises:
        TypeError: The array is not of uint8.
        ValueError: The array's shape is not a picture's, or the method is unknown.
    """
    if method not in METHODS:
        raise ValueError(f"unknown method {method!r}: choose from {', '.join(METHODS)}")
    # Imported here so that code which needs only the result types does not wait for numba.
    from decoder._grey import as_grey
    from decoder._survey import survey

    return [sighting.code for sighting in survey(as_grey(image)) if sighting.code]
