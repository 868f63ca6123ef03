"""Whose basket it is: the register's state machine. It knows nothing of clocks, files or pages.

Goods join the present shopper's own unasked only if nothing says that the shopper has changed.
Goods leave only by a touch, or after a countdown. docs/kiosk.md has the phases as a table.
"""

import math
from dataclasses import replace
from enum import Enum, auto

from appliance.checkout.options import KioskOptions
from appliance.checkout.sales.state import Phase, State
from appliance.checkout.selling.basket import Basket

# Seconds for which the removal of the last line can be undone. Later it would be a newcomer's Undo.
UNDO_HOLD = 10.0


class Event(Enum):
    """What moves the machine, besides a change of the basket."""

    ITEM = auto()  # Somebody has scanned or typed an item, whether or not it is sold.
    STAY = auto()  # Somebody has touched the screen.
    TIMEOUT = auto()  # The phase has lasted its time.
    OUTAGE = auto()  # The station could not scan, so nobody knows who has come or gone.
    DONE = auto()  # The receipt is put away.
    REOPEN = auto()  # It is asked for again.


def seconds_in(phase: Phase, options: KioskOptions) -> float:
    return {
        Phase.IDLE: math.inf,
        Phase.SHOPPING: options.idle_s,
        Phase.RESUMED: options.idle_s,
        Phase.LEAVING: options.warning_s,
        Phase.EMPTIED: UNDO_HOLD,
        Phase.PAYING: options.receipt_s,
    }[phase]


def after(state: State, event: Event) -> State:
    match state.phase, event:
        case Phase.SHOPPING, Event.OUTAGE:
            return replace(state, phase=Phase.RESUMED)
        case Phase.SHOPPING | Phase.RESUMED, Event.TIMEOUT:
            return replace(state, phase=Phase.LEAVING)
        case Phase.RESUMED | Phase.LEAVING, Event.ITEM:
            return holding(state, state.basket.doubted())
        case Phase.LEAVING, Event.STAY:
            return holding(state, state.basket)
        case Phase.LEAVING, Event.TIMEOUT:
            return holding(state, Basket())
        case Phase.EMPTIED, Event.ITEM | Event.TIMEOUT | Event.OUTAGE:
            return holding(state, Basket())
        case Phase.PAYING, Event.DONE | Event.TIMEOUT:
            return holding(state, state.basket)
        case _, Event.REOPEN if state.receipt:
            return replace(state, phase=Phase.PAYING)
    return state


def holding(state: State, basket: Basket) -> State:
    """After a shopper has made it this basket. The first item of their own ends the last sale."""
    phase = Phase.SHOPPING if basket.lines else Phase.EMPTIED if basket.steps else Phase.IDLE
    has_begun = any(not step.doubt for step in basket.steps)
    return replace(state, phase=phase, basket=basket, receipt=None if has_begun else state.receipt)


def corrected(state: State, basket: Basket) -> State:
    """After a pack's second code has changed the basket, which tells nothing of who is there."""
    if basket.lines or state.phase is Phase.PAYING:
        return replace(state, basket=basket)
    return holding(state, basket)


def question(basket: Basket) -> dict[str, object]:
    """For the screen: the lines that are asked about now, and what tells them from the others."""
    if not (doubts := basket.doubts):
        return {"unclaimed": []}

    def lines_of(doubt: int) -> list[dict[str, object]]:
        return [line.item.times(line.quantity) for line in basket.lines if line.doubt == doubt]

    order = [step.doubt for step in basket.steps]
    return {
        "unclaimed": lines_of(doubts[0]),
        "own": lines_of(0),
        "has_scanned_since": 0 in order[order.index(doubts[0]) :],
        "questions_to_come": len(doubts) - 1,
    }
