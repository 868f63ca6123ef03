"""The symbologies that are read only on request. Another needs a module and a place here."""

from decoder._symbols.codabar import CODABAR
from decoder._symbols.code39 import CODE_39
from decoder._symbols.code93 import CODE_93
from decoder._symbols.itf import ITF

FAMILIES = {family.symbology: family for family in (CODE_39, CODE_93, CODABAR, ITF)}
