"""The `[symbologies]` section of the settings."""

import re
from dataclasses import dataclass

from appliance.core.errors import needing
from decoder._station import ITF_14, USUAL, Selection, symbologies_named
from hw.options import ALWAYS, Options, setting

_LABELS = {
    "qr": "QR Code",
    "datamatrix": "Data Matrix",
    "pdf417": "PDF417",
    "aztec": "Aztec",
    "databar": "GS1 DataBar",
    "itf": "ITF",
    "code39": "Code 39",
    "code93": "Code 93",
    "codabar": "Codabar",
}
NAMES = tuple(_LABELS)
# Their other usual names, in lower case and without spaces or punctuation.
_ALIASES = {
    "qrcode": "qr",
    "gs1qr": "qr",
    "gs1datamatrix": "datamatrix",
    "azteccode": "aztec",
    "gs1databar": "databar",
    "itf14": "itf",
    "interleaved2of5": "itf",
    "nw7": "codabar",
}
_WITHOUT_GTIN = {"alone": "If no product is in view", "always": "Always", "never": "Never"}
# Per cent. With less, a code can cross the picture between two looks.
_CPU_SHARES = 10, 100


@dataclass(frozen=True, kw_only=True)
class SymbologyOptions(Options):
    """Kinds of code."""

    read: tuple[str, ...] = setting(
        (),
        "Further codes to read",
        "EAN, UPC and Code 128 are always read.",
        choices=_LABELS,
        needed=ALWAYS,
    )
    without_gtin: str = setting(
        "alone", "A 2D code that names no product is a scan", choices=_WITHOUT_GTIN
    )
    itf_length: int = setting(
        ITF_14, "Digits of an ITF", "An even number. 0 is any, and may take a part for the whole."
    )
    code39_full_ascii: bool = setting(False, "Pairs such as +A in a Code 39 stand for other signs")
    code39_check: bool = setting(False, "A Code 39 ends in a check character, which is left out")
    cpu_percent: int = setting(
        50, "Per cent of one core for DataBar and the 2D codes", between=_CPU_SHARES
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        object.__setattr__(self, "read", tuple(dict.fromkeys(map(_name_of, self.read))))
        Selection(itf_length=self.itf_length)  # It refuses a wrong length.

    @property
    def needs_zxing(self) -> bool:
        return self.selection != self.selection.linear

    @property
    def selection(self) -> Selection:
        """All that is to be read."""
        kinds = USUAL | symbologies_named(self.read)
        return Selection(kinds, self.itf_length, self.code39_full_ascii, self.code39_check)

    def require_extra(self) -> None:
        """Raise StationError if a library is missing, before minutes are spent on compiling."""
        if self.needs_zxing:
            with needing("symbologies", "reading other symbologies"):
                import zxingcpp  # noqa: F401


def _name_of(typed: str) -> str:
    bare = re.sub(r"[\W_]", "", typed.lower())
    if (name := _ALIASES.get(bare, bare)) not in NAMES:
        raise ValueError(
            f"read may hold {', '.join(NAMES)}, not {typed!r}"
            " (EAN, UPC and Code 128 are always read)"
        )
    return name
