"""The symbologies of any length. Another needs a module and a place here."""

from functools import cache, partial

from decoder._selection import USUAL, Selection
from decoder._symbols.codabar import CODABAR
from decoder._symbols.code39 import CODE_39
from decoder._symbols.code93 import CODE_93
from decoder._symbols.code128 import CODE_128
from decoder._symbols.family import Family
from decoder._symbols.itf import ITF
from decoder._symbols.layout import Layout
from decoder._symbols.retail import ADDONS, RETAIL_LAYOUTS

FAMILIES = {family.symbology: family for family in (CODE_128, CODE_39, CODE_93, CODABAR, ITF)}
# All that the edge reader can look for.
KINDS: tuple[Layout | Family, ...] = (*RETAIL_LAYOUTS, *ADDONS, *FAMILIES.values())


class Repertoire:
    """What is read under a selection. EAN, UPC and Code 128 always are, lest they pass for others.

    `kinds` has a bit for each of `KINDS` that is sought.
    """

    def __init__(self, selection: Selection) -> None:
        on = selection.symbologies | USUAL
        self.families = {name: family for name, family in FAMILIES.items() if name in on}
        self.kinds = sum(1 << bit for bit, kind in enumerate(KINDS) if kind.symbology in on)
        self.layout = cache(partial(Family.layout, selection=selection))
