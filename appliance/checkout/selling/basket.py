"""A basket as a value: each change gives a new one, which counts only once it is stored."""

from collections.abc import Iterable
from dataclasses import dataclass, replace

from appliance.checkout.selling.item import Item, RefusalError

# The whole basket is written at each change, and sent to each screen.
MOST_LINES, MOST_STEPS = 100, 50
# Enough for several of the largest cases, which hold a gross.
MOST_OF_ONE = 999


@dataclass(frozen=True)
class Line:
    """So many of one item. As a step, it is what one change added to the line with its id.

    Attributes:
        doubt: 0 for the present shopper's. Other lines are asked about, a number at a time.
        scan: The id of the scan that made the step, if one did.
    """

    id: int
    item: Item
    quantity: int
    doubt: int = 0
    scan: int | None = None

    @property
    def most(self) -> int:
        return 1 if self.item.labelled else MOST_OF_ONE


@dataclass(frozen=True)
class Basket:
    """The steps that have filled a basket, oldest first. Its lines are their sums."""

    steps: tuple[Line, ...] = ()

    @property
    def lines(self) -> list[Line]:
        return _summed(self.steps)

    @property
    def doubts(self) -> list[int]:
        """The questions that are still to be asked, in their order."""
        return list(dict.fromkeys(line.doubt for line in self.lines if line.doubt))

    @property
    def next_doubt(self) -> int:
        return max((step.doubt for step in self.steps), default=0) + 1

    def line(self, line_id: int) -> Line | None:
        return next((line for line in self.lines if line.id == line_id), None)

    def step_of(self, scan: int) -> Line | None:
        """The last, since ids come again in a history that has been replaced."""
        return next((step for step in reversed(self.steps) if step.scan == scan), None)

    def adding(self, item: Item, count: int, scan: int | None = None, doubt: int = 0) -> "Basket":
        """Raises RefusalError."""
        if not (line := self._line_for(item, doubt)):
            if len(self.lines) >= MOST_LINES:
                raise RefusalError("full", item.name)
            line = Line(max((step.id for step in self.steps), default=0) + 1, item, 0, doubt)
        return self.setting(line, line.quantity + count, scan)

    def setting(self, line: Line, quantity: int, scan: int | None = None) -> "Basket":
        """Older steps than the last few become one for each line. Raises RefusalError."""
        if quantity > max(line.most, line.quantity):
            raise RefusalError("most", line.item.name)
        steps = *self.steps, replace(line, quantity=quantity - line.quantity, scan=scan)
        return Basket((*_summed(steps[:-MOST_STEPS]), *steps[-MOST_STEPS:]))

    def undone(self) -> "Basket":
        return Basket(self.steps[:-1])

    def without_scan(self, scan: int) -> "Basket":
        """As if that scan had not been made, so that no undoing brings its packs back."""
        if not (made := self.step_of(scan)):
            return self
        at = self.steps.index(made)
        steps, owed, added = list(self.steps[:at]), made.quantity, 0
        for step in self.steps[at + 1 :]:
            # Packs that the shopper has taken out since, beyond those added since, were its own.
            taken = min(owed, max(-added - step.quantity, 0)) if step.id == made.id else 0
            owed -= taken
            added += step.quantity + taken if step.id == made.id else 0
            if quantity := step.quantity + taken:
                steps.append(replace(step, quantity=quantity))
        return Basket(tuple(steps))

    def doubted(self) -> "Basket":
        """What was the present shopper's becomes one more question."""
        doubt = self.next_doubt
        return Basket(tuple(replace(step, doubt=step.doubt or doubt) for step in self.steps))

    def claimed(self, doubt: int) -> "Basket":
        """Those lines join the shopper's own."""
        asked = (line for line in self.lines if line.doubt == doubt)
        ids = {line.id: own.id for line in asked if (own := self._line_for(line.item, 0))}
        steps = (
            replace(step, id=ids.get(step.id, step.id), doubt=0) if step.doubt == doubt else step
            for step in self.steps
        )
        return Basket(tuple(steps))

    def disowned(self, doubt: int) -> "Basket":
        return Basket(tuple(step for step in self.steps if step.doubt != doubt))

    def _line_for(self, item: Item, doubt: int) -> Line | None:
        """An item joins a line only if name and price are still the same."""
        alike = (line for line in self.lines if (line.item, line.doubt) == (item, doubt))
        return None if item.labelled else next(alike, None)


def _summed(steps: Iterable[Line]) -> list[Line]:
    firsts: dict[int, Line] = {}
    sums: dict[int, int] = {}
    for step in steps:
        firsts.setdefault(step.id, step)
        sums[step.id] = sums.get(step.id, 0) + step.quantity
    return [
        Line(id_, first.item, sums[id_], first.doubt) for id_, first in firsts.items() if sums[id_]
    ]
