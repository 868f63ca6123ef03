"""A basket as a value: each change gives a new one, which counts only once it is stored."""

from collections import Counter
from dataclasses import dataclass, replace
from typing import Any

from appliance.checkout.selling.item import Item, RefusalError

# The whole basket is written at each change, and sent to each screen.
MOST_LINES, MOST_STEPS = 100, 50
MOST_OF_ONE = 99


@dataclass(frozen=True)
class Line:
    """One item of the basket, with its quantity.

    Lines are in the order of their ids. One with a quantity of 0 is not in the basket.
    """

    id: int
    item: Item
    quantity: int

    @property
    def most(self) -> int:
        return 1 if self.item.labelled else MOST_OF_ONE

    @classmethod
    def from_stored(cls, fields: dict[str, Any]) -> "Line":
        return cls(fields["id"], Item.from_stored(fields["item"]), fields["quantity"])


@dataclass(frozen=True)
class Step:
    """A line as it was before a change, and the id of the scan that made the change, if one did."""

    before: Line
    scan: int | None


@dataclass(frozen=True)
class Basket:
    """The items that a shopper has scanned, and the steps that can be undone."""

    lines: tuple[Line, ...] = ()
    steps: tuple[Step, ...] = ()

    @property
    def is_open(self) -> bool:
        return bool(self.lines or self.steps)

    def line(self, line_id: int) -> Line | None:
        return next((line for line in self.lines if line.id == line_id), None)

    def adding(self, item: Item, scan: int | None = None, count: int = 1) -> "Basket":
        """It joins a line only if name and price are still the same. Raises RefusalError."""
        if self.steps and not self.lines:  # Whoever emptied it may have gone: forget their items.
            return Basket().adding(item, scan, count)
        line = next((line for line in self.lines if line.item == item and not item.labelled), None)
        if line is None:
            if len(self.lines) >= MOST_LINES:
                raise RefusalError("full", item.name)
            known = *self.lines, *(step.before for step in self.steps)
            line = Line(max((line.id for line in known), default=0) + 1, item, 0)
        return self.setting(line, line.quantity + count, scan)

    def setting(self, line: Line, quantity: int, scan: int | None = None) -> "Basket":
        """Raises RefusalError."""
        if quantity > line.most:
            raise RefusalError("most", line.item.name)
        steps = *self.steps, Step(line, scan)
        return Basket(self._with(replace(line, quantity=quantity)), steps[-MOST_STEPS:])

    def beyond(self, part: "Basket") -> list[Line]:
        """The lines that remain when the packs of `part` are taken away."""
        taken, lines = Counter[Item](), []
        for line in part.lines:
            taken[line.item] += line.quantity
        for line in self.lines:
            shared = min(taken[line.item], line.quantity)
            taken[line.item] -= shared
            if shared < line.quantity:
                lines.append(replace(line, quantity=line.quantity - shared))
        return lines

    def undone(self) -> "Basket":
        return Basket(self._with(self.steps[-1].before), self.steps[:-1]) if self.steps else self

    def without_scan(self, scan: int) -> "Basket":
        """As if that scan had not been made, so that no undoing brings its item back."""
        # The last, since ids come again in a history that has been replaced.
        at = max((at for at, step in enumerate(self.steps) if step.scan == scan), default=None)
        if at is None:
            return self
        steps, line = list(self.steps), self.steps[at].before
        del steps[at]
        for place, step in enumerate(steps[at:], at):
            if step.before.id != line.id:
                continue
            steps[place] = Step(_less_one(step.before), step.scan)
            after = self._quantity_after(place + 1)
            if after <= line.quantity:  # The shopper has taken that pack out already.
                if after == step.before.quantity - 1:
                    del steps[place]
                return Basket(self.lines, tuple(steps))
        return Basket(self._with(_less_one(self.line(line.id) or line)), tuple(steps))

    def _quantity_after(self, at: int) -> int:
        """Of the line which that step changed."""
        line_id = self.steps[at].before.id
        later = *(step.before for step in self.steps[at + 1 :]), *self.lines
        return next((line.quantity for line in later if line.id == line_id), 0)

    def _with(self, changed: Line) -> tuple[Line, ...]:
        lines = {line.id: line for line in (*self.lines, changed)}
        return tuple(line for _, line in sorted(lines.items()) if line.quantity)

    @classmethod
    def from_stored(cls, fields: dict[str, Any]) -> "Basket":
        steps = (Step(Line.from_stored(step["before"]), step["scan"]) for step in fields["steps"])
        return cls(tuple(map(Line.from_stored, fields["lines"])), tuple(steps))


def _less_one(line: Line) -> Line:
    return replace(line, quantity=line.quantity - 1)
