"""Our decoder and its peers, each with EAN, UPC and Code 128 on, and other codes for their sets.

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
    options = {
        Family.TAG: {"symbologies": LINEAR, "itf_length": 0},
        Family.SQUARE: {"symbologies": ["qr", "datamatrix"]},
    }.get(family, {})
    return lambda grey: {code_of(c.symbology, c.text) for c in decode(grey, method, **options)}


def _zxing_cpp(family: Family | None) -> Reader:
    import zxingcpp

    names = ["EAN13", "EAN8", "UPCA", "UPCE", "Code128"]
    names += ["Code39Std", "Code93", "Codabar", "ITF"] * (family is Family.TAG)
    if family is Family.SQUARE:
        names = ["QRCode", "DataMatrix"]
    formats = zxingcpp.BarcodeFormats([zxingcpp.BarcodeFormat[name] for name in names])
    read = partial(zxingcpp.read_barcodes, formats=formats, text_mode=zxingcpp.TextMode.Plain)
    return lambda grey: {code_of(found.format.name, found.text) for found in read(grey)}


def _zbar(family: Family | None) -> Reader:
    from pyzbar import pyzbar

    names = ["EAN13", "EAN8", "UPCA", "UPCE", "CODE128"]
    names += ["CODE39", "CODE93", "CODABAR", "I25"] * (family is Family.TAG)
    if family is Family.SQUARE:
        names = ["QRCODE"]
    read = partial(pyzbar.decode, symbols=[pyzbar.ZBarSymbol[name] for name in names])
    return lambda grey: {code_of(found.type, found.data.decode("latin1")) for found in read(grey)}


def _opencv(family: Family | None) -> Reader | None:
    if family in (Family.CODE_128, Family.TAG):
        return None
    import cv2

    cv2.setNumThreads(1)
    if family is Family.SQUARE:
        read_all = cv2.QRCodeDetectorAruco().detectAndDecodeMulti
        return lambda grey: {code_of("QR Code", text) for text in read_all(grey)[1] if text}
    detector = cv2.barcode.BarcodeDetector()

    def read(grey: Grey) -> set[Code]:
        _, texts, kinds, _ = detector.detectAndDecodeWithType(grey)
        return {code_of(kind, text) for kind, text in zip(kinds, texts, strict=True) if text}

    return read


OURS = {"scanstation" if name == "auto" else name: partial(_ours, name) for name in METHODS}
PEERS = {"zxing-cpp": _zxing_cpp, "ZBar": _zbar, "OpenCV": _opencv}
READERS = OURS | PEERS
