"""The settings of the two outputs that lead into a till."""

import unicodedata
from dataclasses import dataclass
from pathlib import Path

from hw.options import Options, as_named, setting
from hw.till.keymaps import LAYOUTS, SYSTEMS, keymap

_CONTENTS = {
    "item": "As a till knows it",
    "gtin13": "As 13 digits",
    "gtin14": "As 14 digits",
    "text": "The code's whole text",
}
_ALLOWED = {"products": "Products' numbers", "linear": "Any bar code", "all": "2D codes too"}
_FRAMINGS = as_named("8N1", "8N2", "8E1", "8O1", "7E1", "7E2", "7O1", "7O2")
_ENCODINGS = as_named("ascii", "latin-1", "utf-8")
_HANDSHAKES = as_named("auto", "none", "dsr", "cts")
_LONGEST_AFFIX = 32
_AFFIX = rf"Up to {_LONGEST_AFFIX} characters. \n is Enter, and \t is Tab."
# From a GTIN-14, to what takes ten seconds to type at the usual pace.
_LENGTHS = 14, 1000


def _devices(*patterns: str) -> dict[str, str]:
    found = (path for pattern in patterns for path in sorted(Path("/dev").glob(pattern)))
    return {str(path): path.name for path in found}


@dataclass(frozen=True, kw_only=True)
class TillOptions(Options):
    """What is sent for a scan."""

    enabled: bool = setting(False, "Send each scan to a till")
    device: str
    prefix: str = setting("", "Before each scan", _AFFIX, escaped=True)
    suffix: str
    content: str = setting("item", "A product's number", choices=_CONTENTS)
    allow: str = setting("linear", "What may be sent", choices=_ALLOWED)
    max_length: int = setting(48, "Most characters of a scan", between=_LENGTHS)
    addon: bool = setting(False, "Put an add-on's digits after the number")
    separator: str = setting(
        "", "For GS1's field separator", r"\u001d is the separator itself.", escaped=True
    )

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.device.startswith("/") or not self.device.isprintable():
            raise ValueError(f"device must be a whole path, as in /dev, not {self.device!r}")
        for key, text in self._affixes().items():
            if len(text) > _LONGEST_AFFIX:
                raise ValueError(f"{key} must have at most {_LONGEST_AFFIX} characters")
            if any(escape in text for escape in ("\\n", "\\r", "\\t", "\\u0")):
                raise ValueError(f'{key} holds a backslash: write an escape in "double quotes"')

    def _affixes(self) -> dict[str, str]:
        return {"prefix": self.prefix, "suffix": self.suffix, "separator": self.separator}


@dataclass(frozen=True, kw_only=True)
class KeyboardOptions(TillOptions):
    """USB keyboard for a till."""

    device: str = setting("/dev/hidg0", "Device", present=lambda: _devices("hidg*"))
    suffix: str = setting("\n", "After each scan", escaped=True)
    layout: str = setting("us", "The till's keyboard layout", choices=as_named(*LAYOUTS))
    system: str = setting("any", "The till's system", choices=as_named(*SYSTEMS))
    pause_ms: int = setting(10, "Milliseconds before each key", between=(0, 100))

    def __post_init__(self) -> None:
        super().__post_init__()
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
    """Serial port for a till."""

    device: str = setting(
        "/dev/ttyGS0", "Port", present=lambda: _devices("ttyGS*", "serial?", "serial/by-id/*")
    )
    suffix: str = setting("\r\n", "After each scan", escaped=True)
    baud: int = setting(9600, "Baud rate", between=(300, 921_600))
    framing: str = setting("8N1", "Data bits, parity and stop bits", choices=_FRAMINGS)
    encoding: str = setting("ascii", "Encoding", choices=_ENCODINGS)
    handshake: str = setting("auto", "How the till shows that it listens", choices=_HANDSHAKES)

    def __post_init__(self) -> None:
        super().__post_init__()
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
