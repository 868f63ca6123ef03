"""The `[symbologies]` section of the settings."""

import re
from dataclasses import dataclass

from hw.limits import require_between, require_one_of

NAMES = "qr", "datamatrix", "databar", "itf", "code39"
# Their other usual names, in lower case and without spaces or punctuation.
_ALIASES = {
    "qrcode": "qr",
    "gs1qr": "qr",
    "gs1datamatrix": "datamatrix",
    "gs1databar": "databar",
    "itf14": "itf",
    "interleaved2of5": "itf",
}
ITF_14 = 14
# zxing-cpp reads no shorter ITF, and a longer one does not fit in a picture.
_ITF_LENGTHS = range(6, 52, 2)
# With less, a code can cross the picture between two looks.
_LEAST_CPU_PERCENT = 10


@dataclass(frozen=True, kw_only=True)
class SymbologyOptions:
    """The codes that are read besides EAN, UPC and Code 128.

    Attributes:
        read: Any of `NAMES`. Other spellings, such as "Data Matrix", are turned into those.
        without_gtin: When a QR or Data Matrix that names no product is a scan: "alone" if no
            product is in view, "always" or "never".
        itf_length: The digits of an ITF, or 0 for any. A part of an ITF reads as a shorter one.
        cpu_percent: The most of one core that reading them takes from a live camera.
    """

    read: tuple[str, ...] = ()
    without_gtin: str = "alone"
    itf_length: int = ITF_14
    cpu_percent: int = 50

    def __post_init__(self) -> None:
        object.__setattr__(self, "read", tuple(dict.fromkeys(map(_name_of, self.read))))
        require_one_of("without_gtin", self.without_gtin, ("alone", "always", "never"))
        if self.itf_length and self.itf_length not in _ITF_LENGTHS:
            raise ValueError(
                f"itf_length must be an even number from {_ITF_LENGTHS[0]} to {_ITF_LENGTHS[-1]},"
                f" or 0 for any, not {self.itf_length}"
            )
        require_between("cpu_percent", self.cpu_percent, _LEAST_CPU_PERCENT, 100)


def _name_of(typed: str) -> str:
    bare = re.sub(r"[\W_]", "", typed.lower())
    if (name := _ALIASES.get(bare, bare)) not in NAMES:
        raise ValueError(
            f"read may hold {', '.join(NAMES)}, not {typed!r}"
            " (EAN, UPC and Code 128 are always read)"
        )
    return name
