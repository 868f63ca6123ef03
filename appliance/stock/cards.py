"""The printed cards that steer a count. Their texts are public: see docs/stock.md."""

import re
from collections.abc import Iterable

NEW, IN, OUT, UNDO, TIMES = "SS:NEW", "SS:IN", "SS:OUT", "SS:UNDO", "SS:X"
MOST_TIMES = 999
# The sizes of the usual cases, and 1 to cancel another.
USUAL_TIMES = 1, 2, 3, 4, 5, 6, 8, 10, 12, 20, 24, 50, 100
_CAPTIONS = {
    NEW: "Begin a new count",
    IN: "Add the next items",
    OUT: "Subtract the next items",
    UNDO: "Take back the last item",
}
_TIMES = re.compile(rf"{TIMES}([0-9]{{1,9}})")


def is_card(text: str) -> bool:
    """Also for one whose number is too large, which must not be counted as an item."""
    return text in _CAPTIONS or times_of(text) is not None


def times_of(text: str) -> int | None:
    return int(found[1]) if (found := _TIMES.fullmatch(text)) else None


def sheet_of_cards(more_times: Iterable[int] = ()) -> str:
    """An HTML page to print."""
    from appliance.catalog.labels import (  # The scan loop needs nothing that draws.
        Label,
        sheet,
    )

    times = [
        Label(f"{TIMES}{number}", "Multiply the next item", f"\N{MULTIPLICATION SIGN} {number}")
        for number in sorted({*USUAL_TIMES, *more_times})
    ]
    labels = [*(Label(*card) for card in _CAPTIONS.items()), *times]
    return sheet(labels, "Cards for taking stock")
