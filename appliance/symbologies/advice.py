"""Tells a person which setting would read the bars that have been left unread."""

from typing import NamedTuple

from appliance.symbologies.options import SymbologyOptions
from decoder import Symbology
from decoder._station import Hint, name_of


class Advice(NamedTuple):
    """A symbology that was seen and needs to be turned on, another ITF length, or both."""

    symbology: Symbology
    is_off: bool
    itf_length: int | None

    @property
    def _name(self) -> str:
        return name_of(self.symbology).removesuffix("expanded")

    def as_flags(self) -> str:
        flags = [f"--symbologies {self._name}"] * self.is_off
        flags += [f"--itf-length {self.itf_length}"] * bool(self.itf_length)
        return f"there are bars that look like {self.symbology}: try {' '.join(flags)}"

    def as_settings(self) -> str:
        changes = [f'add "{self._name}" to read'] * self.is_off
        changes += [f"set itf_length = {self.itf_length}"] * bool(self.itf_length)
        return (
            f"A code that looks like {self.symbology} was not read."
            f" Under [symbologies] in the settings, {' and '.join(changes)}."
        )


def advice_on(hint: Hint | None, options: SymbologyOptions) -> Advice | None:
    """What would read a code of this type, if a setting is all that is missing."""
    if hint is None:
        return None
    is_off, digits = hint.symbology not in options.selection.symbologies, 2 * hint.characters
    differs = hint.symbology is Symbology.ITF and options.itf_length not in (0, digits)
    return (
        Advice(hint.symbology, is_off, digits if differs else None) if is_off or differs else None
    )
