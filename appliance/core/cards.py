"""The printed cards that steer a count. Their texts are public: see docs/stock.md."""

import re

NEW, IN, OUT, UNDO, TIMES = "SS:NEW", "SS:IN", "SS:OUT", "SS:UNDO", "SS:X"
MOST_TIMES = 999
CAPTIONS = {
    NEW: "Begin a new count",
    IN: "Add the next items",
    OUT: "Subtract the next items",
    UNDO: "Take back the last item",
}
_TIMES = re.compile(rf"{TIMES}([0-9]{{1,9}})")


def is_card(text: str) -> bool:
    """Also for one whose number is too large, which must not be counted as an item."""
    return text in CAPTIONS or times_of(text) is not None


def times_of(text: str) -> int | None:
    return int(found[1]) if (found := _TIMES.fullmatch(text)) else None
