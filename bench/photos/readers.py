"""Our decoder and its peers, each with EAN, UPC and Code 128 on, and the tags only for their sets.

Each function gives a reader for codes of a family, or None if it reads no such codes. A peer is
imported only when it is asked for.
"""

from collections.abc import Callable
from functools import partial

from bench.photos.codes import Code, Family, code_of
from decoder import METHODS, decode
from decoder._station import LINEAR, Grey

Reader = Callable[[Grey], set[Code]]


def _ours(method: str, family: Family | None) -> Reader | None:
    if method != "auto" and family not in (Family.RETAIL, None):
        return None
    with_tags = {"symbologies": LINEAR, "itf_length": 0}
    options = with_tags if family is Family.TAG else {}
    return lambda grey: {code_of(c.symbology, c.text) for c in decode(grey, method, **options)}


def _zxing_cpp(family: Family | None) -> Reader:
    import zxingcpp

    names = ["EAN13", "EAN8", "UPCA", "UPCE", "Code128"]
    names += ["Code39Std", "Code93", "Codabar", "ITF"] * (family is Family.TAG)
    formats = zxingcpp.BarcodeFormats([zxingcpp.BarcodeFormat[name] for name in names])
    read = partial(zxingcpp.read_barcodes, formats=formats, text_mode=zxingcpp.TextMode.Plain)
    return lambda grey: {code_of(found.format.name, found.text) for found in read(grey)}


def _zbar(family: Family | None) -> Reader:
    from pyzbar import pyzbar

    names = ["EAN13", "EAN8", "UPCA", "UPCE", "CODE128"]
    names += ["CODE39", "CODE93", "CODABAR", "I25"] * (family is Family.TAG)
    read = partial(pyzbar.decode, symbols=[pyzbar.ZBarSymbol[name] for name in names])
    return lambda grey: {code_of(found.type, found.data.decode("latin1")) for found in read(grey)}


def _opencv(family: Family | None) -> Reader | None:
    if family not in (Family.RETAIL, None):
        return None
    import cv2

    cv2.setNumThreads(1)
    detector = cv2.barcode.BarcodeDetector()

    def read(grey: Grey) -> set[Code]:
        _, texts, kinds, _ = detector.detectAndDecodeWithType(grey)
        return {code_of(kind, text) for kind, text in zip(kinds, texts, strict=True) if text}

    return read


OURS = {"scanstation" if name == "auto" else name: partial(_ours, name) for name in METHODS}
PEERS = {"zxing-cpp": _zxing_cpp, "ZBar": _zbar, "OpenCV": _opencv}
READERS = OURS | PEERS
