"""The settings of the two outputs that lead into a till."""

import unicodedata
from dataclasses import dataclass

from hw.limits import require_between, require_one_of
from hw.till.keymaps import LAYOUTS, SYSTEMS, keymap

_CONTENTS = "item", "gtin13", "gtin14", "text"
_ALLOWED = "products", "linear", "all"
_FRAMINGS = "8N1", "8N2", "8E1", "8O1", "7E1", "7E2", "7O1", "7O2"
_ENCODINGS = "ascii", "latin-1", "utf-8"
_HANDSHAKES = "auto", "none", "dsr", "cts"
_LONGEST_AFFIX = 32
# From a GTIN-14, to what takes ten seconds to type at the usual pace.
_LENGTHS = 14, 1000
_LONGEST_PAUSE_MS = 100
_BAUDS = 300, 921_600


@dataclass(frozen=True, kw_only=True)
class TillOptions:
    """What is sent for a scan.

    Attributes:
        content: The form of a product's number, or "text" for what the code holds.
        allow: What may be sent besides a product's number: nothing, a bar code's text, or any.
        max_length: The most characters of a scan. 48 is the most that a GS1-128 holds.
        addon: Put the digits of a supplement after the number.
        separator: Stands in for GS1's field separator, which is a control character.
    """

    enabled: bool = False
    device: str
    prefix: str = ""
    suffix: str
    content: str = "item"
    allow: str = "linear"
    max_length: int = 48
    addon: bool = False
    separator: str = ""

    def __post_init__(self) -> None:
        if not self.device.startswith("/") or not self.device.isprintable():
            raise ValueError(f"device must be a whole path, as in /dev, not {self.device!r}")
        require_one_of("content", self.content, _CONTENTS)
        require_one_of("allow", self.allow, _ALLOWED)
        require_between("max_length", self.max_length, *_LENGTHS)
        for key, text in self._affixes().items():
            if len(text) > _LONGEST_AFFIX:
                raise ValueError(f"{key} must have at most {_LONGEST_AFFIX} characters")
            if any(escape in text for escape in ("\\n", "\\r", "\\t", "\\u0")):
                raise ValueError(f'{key} holds a backslash: write an escape in "double quotes"')

    def _affixes(self) -> dict[str, str]:
        return {"prefix": self.prefix, "suffix": self.suffix, "separator": self.separator}


@dataclass(frozen=True, kw_only=True)
class KeyboardOptions(TillOptions):
    """The Pi as a USB keyboard.

    Attributes:
        layout, system: The till's, by which it turns keys into characters.
        pause_ms: The wait before each key.
    """

    device: str = "/dev/hidg0"
    suffix: str = "\n"
    layout: str = "us"
    system: str = "any"
    pause_ms: int = 10

    def __post_init__(self) -> None:
        super().__post_init__()
        require_one_of("layout", self.layout, LAYOUTS)
        require_one_of("system", self.system, SYSTEMS)
        require_between("pause_ms", self.pause_ms, 0, _LONGEST_PAUSE_MS)
        keys = keymap(self.layout, self.system)
        for key, text in self._affixes().items():
            for sign in as_typed(text):
                if sign not in keys:
                    cure = ": set system" if sign in keymap(self.layout, "windows") else ""
                    raise ValueError(
                        f"{key} holds {sign!r}, for which the layout {self.layout} has no key{cure}"
                    )


@dataclass(frozen=True, kw_only=True)
class SerialOptions(TillOptions):
    """A serial port, the USB gadget's or a real one.

    Attributes:
        framing: Data bits, parity and stop bits.
        handshake: How the till shows that it is listening. "auto" tries the gadget's port with NUL
            bytes, and is "none" on a real one.
    """

    device: str = "/dev/ttyGS0"
    suffix: str = "\r\n"
    baud: int = 9600
    framing: str = "8N1"
    encoding: str = "ascii"
    handshake: str = "auto"

    def __post_init__(self) -> None:
        super().__post_init__()
        require_between("baud", self.baud, *_BAUDS)
        require_one_of("framing", self.framing, _FRAMINGS)
        require_one_of("encoding", self.encoding, _ENCODINGS)
        require_one_of("handshake", self.handshake, _HANDSHAKES)
        if self.framing.startswith("7") and self.encoding != "ascii":
            raise ValueError(f"encoding must be ascii for the seven bits of {self.framing}")
        for key, text in self._affixes().items():
            try:
                text.encode(self.encoding)
            except UnicodeEncodeError as error:
                sign = text[error.start]
                raise ValueError(f"{key} holds {sign!r}, which {self.encoding} has not") from None


def as_typed(affix: str) -> str:
    """A keyboard has one way to type a line's end or an accent, however an editor saved it."""
    return unicodedata.normalize("NFC", affix).replace("\r\n", "\n").replace("\r", "\n")
