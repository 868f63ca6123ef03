"""Every code in one picture, for `scanstation decode`."""

from appliance.symbologies.advice import Advice, advice_on
from appliance.symbologies.options import SymbologyOptions
from decoder import Barcode
from decoder._station import Grey, as_grey, hint_for, method_named


def read_still(
    picture: Grey, method: str, options: SymbologyOptions
) -> tuple[list[Barcode], list[Advice]]:
    """The codes, and advice on the bars that are left."""
    sightings = method_named(method, options.selection).survey(as_grey(picture))
    codes = [sighting.code for sighting in sightings if sighting.code]
    advice = (advice_on(hint_for(sighting), options) for sighting in sightings)
    return codes, list(dict.fromkeys(filter(None, advice)))
