"""The sheet of cards that steer a count."""

from collections.abc import Iterable

from appliance.core.cards import CAPTIONS, TIMES

# The sizes of the usual cases, and 1 to cancel another.
USUAL_TIMES = 1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 24, 50, 100


def sheet_of_cards(more_times: Iterable[int] = ()) -> str:
    """An HTML page to print."""
    from appliance.catalog.labels import Label, sheet  # Few commands need anything that draws.

    times = [
        Label(f"{TIMES}{number}", "Multiply the next item", f"\N{MULTIPLICATION SIGN} {number}")
        for number in sorted({*USUAL_TIMES, *more_times})
    ]
    labels = [*(Label(*card) for card in CAPTIONS.items()), *times]
    return sheet(labels, "Cards for taking stock")
