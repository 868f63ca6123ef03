"""Which symbologies are to be read, and by which rules."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import lru_cache

from decoder._result import Symbology


def name_of(symbology: Symbology) -> str:
    """Its name in arguments and settings, such as "code39"."""
    return symbology.name.lower().removesuffix("_code").replace("_", "")


SYMBOLOGIES = {name_of(symbology): symbology for symbology in Symbology}
USUAL = frozenset(SYMBOLOGIES[name] for name in ("ean13", "ean8", "upca", "upce", "code128"))
TWO_DIMENSIONAL = frozenset(SYMBOLOGIES[name] for name in ("qr", "datamatrix", "pdf417", "aztec"))
DATABARS = frozenset((Symbology.DATABAR, Symbology.DATABAR_EXPANDED))
# Those that the project's own linear reader reads. The contents of the rest are zxing-cpp's.
LINEAR = frozenset(Symbology) - TWO_DIMENSIONAL - DATABARS
ITF_14 = 14
# Other bars pass for a shorter ITF too easily, and a longer one does not fit in a picture.
ITF_LENGTHS = range(6, 52, 2)


@dataclass(frozen=True)
class Selection:
    """The symbologies to read, with the options of `decoder.decode`."""

    symbologies: frozenset[Symbology] = USUAL
    itf_length: int = ITF_14
    code39_full_ascii: bool = False
    code39_check: bool = False

    def __post_init__(self) -> None:
        if self.itf_length != 0 and self.itf_length not in ITF_LENGTHS:
            raise ValueError(
                f"itf_length must be an even number from {ITF_LENGTHS[0]} to {ITF_LENGTHS[-1]},"
                f" or 0 for any, not {self.itf_length!r}"
            )

    @property
    def linear(self) -> "Selection":
        """The linear reader's part of it."""
        return replace(self, symbologies=self.symbologies & LINEAR)


DEFAULT = Selection()


def symbologies_named(names: Iterable[str]) -> frozenset[Symbology]:
    """Case, spaces and hyphens do not matter, so a `Symbology` will do for its name."""
    if isinstance(names, str):
        raise TypeError(f"symbologies must be a list of names, such as [{str(names)!r}]")
    return _named(tuple(names))


@lru_cache(32)
def _named(names: tuple[str, ...]) -> frozenset[Symbology]:
    found: set[Symbology] = set()
    for name in names:
        bare = "".join(filter(str.isalnum, str(name).lower())).replace("qrcode", "qr")
        if bare not in SYMBOLOGIES:
            raise ValueError(f"unknown symbology {name!r}: choose from {', '.join(SYMBOLOGIES)}")
        found |= DATABARS if bare == "databar" else {SYMBOLOGIES[bare]}
    return frozenset(found)
