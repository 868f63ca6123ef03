"""What the kiosk must still know after a power cut."""

import json
from collections import Counter
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum, auto
from typing import Any, NamedTuple

from appliance.checkout.sales.sale import Sale
from appliance.checkout.selling.basket import Basket, Line
from appliance.checkout.selling.item import Item
from appliance.core.scan import Scan, now, timestamp


class Phase(StrEnum):
    """Who is at the kiosk, as far as it can tell. ownership.py leads from one to the next."""

    IDLE = auto()
    SHOPPING = auto()
    RESUMED = auto()  # The basket is from before an outage.
    LEAVING = auto()  # The countdown runs.
    EMPTIED = auto()  # The last line is out, and Undo can still bring it back.
    PAYING = auto()  # The receipt is shown.


class Outcome(NamedTuple):
    """What the kiosk made of a scan. `checksum` is that of its text, which may yet be amended."""

    scan: int
    checksum: int
    refusal: str | None


@dataclass(frozen=True, kw_only=True)
class State:
    """What the kiosk stores so as to go on after a power cut.

    Its JSON is part of the sales file's schema.

    Attributes:
        position: The last scan that has been dealt with, or None if that is not known.
        outcomes: Those of the last few scans.
        currency: That of the basket's prices.
        receipt: The last sale, until the next basket begins.
    """

    position: str | None = None
    outcomes: tuple[Outcome, ...] = ()
    currency: str = ""
    phase: Phase = Phase.IDLE
    basket: Basket = field(default_factory=Basket)
    receipt: Sale | None = None

    def as_json(self) -> str:
        return json.dumps(self, default=_plain, separators=(",", ":"))

    @classmethod
    def from_json(cls, text: str) -> "State":
        """Raises ValueError."""
        try:
            fields = json.loads(text)
            receipt = fields["receipt"] and Sale(**fields["receipt"])
            state = cls(position=fields["position"], currency=fields["currency"], receipt=receipt)
            if "phase" not in fields:
                return _from_version_2(state, fields)
            return replace(
                state,
                outcomes=tuple(Outcome(*each) for each in fields["outcomes"]),
                phase=Phase(fields["phase"]),
                basket=Basket(tuple(map(_line, fields["basket"]["steps"]))),
            )
        except (LookupError, TypeError, ArithmeticError) as error:
            raise ValueError(repr(error)) from error


def position_of(scan: Scan) -> str:
    """With the time, since another history may have a scan with the same id."""
    return f"{scan.id} {scan.time}"


def start_position() -> str:
    """The position in a history that has no scan yet."""
    return f"0 {timestamp(now())}"


def id_at(position: str | None) -> int:
    scan_id = (position or "").partition(" ")[0]
    return int(scan_id) if scan_id.isdecimal() else 0


def time_at(position: str) -> str:
    return position.partition(" ")[2]


def _plain(value: object) -> object:
    """`dataclasses.asdict` would copy every value, while the shopper waits for the beep."""
    return str(value) if isinstance(value, Decimal) else vars(value)


def _line(fields: dict[str, Any]) -> Line:
    return replace(Line(**fields), item=Item.from_stored(fields["item"]))


def _from_version_2(state: State, fields: dict[str, Any]) -> State:
    """Versions 1 and 2 hold the lines, and for each step its line as it was before.

    While there was doubt, `certain` held the part that was the present shopper's.
    """
    stored = fields.get("certain") or fields["basket"]
    lines, steps = {line.id: line for line in map(_line, stored["lines"])}, []
    for step in reversed(stored["steps"]):
        before = _line(step["before"])
        after = lines[before.id].quantity if before.id in lines else 0
        steps.append(replace(before, quantity=after - before.quantity, scan=step["scan"]))
        lines[before.id] = before
    own = Basket((*(line for line in lines.values() if line.quantity), *reversed(steps)))
    left = Counter[Item]()
    for line in map(_line, fields["basket"]["lines"]):
        left[line.item] += line.quantity
    for line in own.lines:
        left[line.item] -= line.quantity
    first_id = max((step.id for step in own.steps), default=0) + 1
    asked = (Line(id_, *each, doubt=1) for id_, each in enumerate((+left).items(), first_id))
    basket = Basket((*asked, *own.steps))
    if state.receipt and not own.lines:
        return replace(state, phase=Phase.PAYING, basket=basket)
    phase = Phase.SHOPPING if basket.lines else Phase.EMPTIED
    return replace(state, phase=phase, basket=basket, receipt=None)
