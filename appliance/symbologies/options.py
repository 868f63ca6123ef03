"""The `[symbologies]` section of the settings."""

import re
from dataclasses import dataclass

from appliance.core.errors import needing
from decoder._station import ITF_14, USUAL, Selection, symbologies_named
from hw.limits import require_between, require_one_of

NAMES = "qr", "datamatrix", "pdf417", "aztec", "databar", "itf", "code39", "code93", "codabar"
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
# With less, a code can cross the picture between two looks.
_LEAST_CPU_PERCENT = 10


@dataclass(frozen=True, kw_only=True)
class SymbologyOptions:
    """The codes that are read besides EAN, UPC and Code 128.

    Attributes:
        read: Any of `NAMES`. Other spellings, such as "Data Matrix", are turned into those.
        without_gtin: When a 2D code that names no product is a scan: "alone" if no
            product is in view, "always" or "never".
        itf_length: The digits of an ITF, or 0 for any. A part of an ITF reads as a shorter one.
        code39_full_ascii: Pairs such as "+A" in a Code 39 stand for other characters.
        code39_check: A Code 39 must end in a check character, which is left out of its text.
        cpu_percent: The most of one core that zxing-cpp takes from a live camera.
    """

    read: tuple[str, ...] = ()
    without_gtin: str = "alone"
    itf_length: int = ITF_14
    code39_full_ascii: bool = False
    code39_check: bool = False
    cpu_percent: int = 50

    def __post_init__(self) -> None:
        object.__setattr__(self, "read", tuple(dict.fromkeys(map(_name_of, self.read))))
        require_one_of("without_gtin", self.without_gtin, ("alone", "always", "never"))
        Selection(itf_length=self.itf_length)  # It refuses a wrong length.
        require_between("cpu_percent", self.cpu_percent, _LEAST_CPU_PERCENT, 100)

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
