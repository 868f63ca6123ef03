"""Every code in one picture, for `scanstation decode`."""

from appliance.symbologies.advice import Advice, advice_on
from appliance.symbologies.code import Code
from appliance.symbologies.options import SymbologyOptions
from appliance.symbologies.strip import Grey, unread_bars
from decoder import Barcode
from decoder._station import as_grey, method_named


def read_still(
    picture: Grey, method: str, options: SymbologyOptions
) -> tuple[list[Barcode], list[Advice]]:
    """The decoder's own codes and then zxing-cpp's, and advice on the bars that are left.

    With any optional symbology, the codes have their GS1 data.
    """
    luma = as_grey(picture)
    sightings = method_named(method, options.selection).survey(luma)
    codes = [sighting.code for sighting in sightings if sighting.code]
    if options.read:
        from appliance.symbologies.gs1 import marking_of

        codes = [Code(**vars(code), marking=marking_of(code)) for code in codes]
    if options.needs_zxing:
        from appliance.symbologies.zxing import Zxing

        codes += Zxing(options).read(luma, unread_bars(sightings))
    advice = (advice_on(sighting, options) for sighting in sightings)
    return codes, list(dict.fromkeys(filter(None, advice)))
