"""Every code in one picture, for `scanstation decode`."""

from appliance.symbologies.code import Code
from appliance.symbologies.gs1 import marking_of
from appliance.symbologies.options import SymbologyOptions
from appliance.symbologies.strip import Grey, unread_bars
from appliance.symbologies.zxing import Zxing
from decoder import Barcode
from decoder._station import as_grey, method_named


def with_others(picture: Grey, method: str, options: SymbologyOptions) -> list[Barcode]:
    """The decoder's own codes, with the data of a GS1-128, and then the others."""
    luma = as_grey(picture)
    sightings = method_named(method).survey(luma)
    own = [Code(**vars(s.code), marking=marking_of(s.code)) for s in sightings if s.code]
    return [*own, *Zxing(options).read(luma, unread_bars(sightings))]
