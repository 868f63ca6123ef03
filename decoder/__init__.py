"""Pixels in, barcodes out. The names in `__all__` are public; every submodule is private."""

from collections.abc import Iterable
from typing import TYPE_CHECKING

from decoder import _selection
from decoder._choice import METHODS
from decoder._choice import reader_for as _reader
from decoder._result import Barcode, Symbology

if TYPE_CHECKING:
    from decoder._picture import Picture

__all__ = ["METHODS", "Barcode", "Symbology", "decode"]


def decode(
    image: "Picture",
    method: str = "auto",
    *,
    symbologies: Iterable[str] | None = None,
    itf_length: int = _selection.ITF_14,
    code39_full_ascii: bool = False,
    code39_check: bool = False,
) -> list[Barcode]:
    """Read the barcodes in a picture.

    Args:
        image: The path of a picture file, a Pillow image of any mode, or an array of uint8 or
            bool with any strides: (height, width) for grey, (height, width, 3) for RGB, or
            (height, width, 4) for RGB with transparency.
        method: One of `METHODS`. All but "auto" are published methods, there to be compared and
            learnt from: they read fewer kinds of code, less often, and sometimes wrongly.
        symbologies: The whole list to read, out of "ean13", "ean8", "upca", "upce", "code128",
            "code39", "code93", "codabar", "itf", "qr", "datamatrix", "pdf417", "aztec" and
            "databar". The default is the first five.
        itf_length: The digits of an ITF, or 0 for any. An ITF that is partly hidden can look
            just like a shorter one.
        code39_full_ascii: Whether pairs such as "+A" in a Code 39 stand for other characters.
        code39_check: Whether a Code 39 must end in a check character, which is then left out.

    Raises:
        ImportError: A 2D code or DataBar is asked for without the extra `symbologies`.
        OSError: The file cannot be read as a picture.
        TypeError: The array is of neither uint8 nor bool.
        ValueError: The array's shape is not a picture's, or another argument's value is unknown.
    """
    kinds = _selection.USUAL if symbologies is None else _selection.symbologies_named(symbologies)
    return _reader(method, kinds, itf_length, code39_full_ascii, code39_check)(image)
