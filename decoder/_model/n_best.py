"""Lists the cheapest valid symbols, by a depth-first search with exact bounds."""

import numpy as np

from decoder._jit import Floats, Ints, kernel, leaf
from decoder._model.characters import Costs, cheapest
from decoder._symbols.layouts import CheckRule

# Enough are listed that the nearest rival after a refit of the camera model is among them.
_FEWEST, _MOST = 6, 16
# The allowance over the cheapest symbol starts at this many typical changes of one character, and
# widens by this factor each round.
_FIRST_ALLOWANCE, _WIDENING = 0.9, 1.22
# Beyond this many variances of the noise, one rival is enough to show that none is near.
_DECISIVE = 600
_MAX_ROUNDS, _MAX_STEPS = 16, 40_000


@leaf
def _keep(shapes: Ints, cost: float, kept: Ints, costs: Floats) -> None:
    """Insert a symbol into a list in order of cost, from which the last drops out."""
    at = len(costs) - 1
    while at > 0 and costs[at - 1] > cost:
        costs[at] = costs[at - 1]
        for cell in range(len(shapes)):
            kept[at, cell] = kept[at - 1, cell]
        at -= 1
    costs[at] = cost
    for cell in range(len(shapes)):
        kept[at, cell] = shapes[cell]


@leaf
def is_valid(shapes: Ints, rule: CheckRule) -> bool:
    """Whether shapes pass a symbol's check."""
    table, total, bits = shapes[-2] % len(rule.terms), 0, 0
    for cell in range(len(shapes)):
        total += rule.terms[table, cell, shapes[cell]]
        bits |= rule.marks[shapes[cell]] << min(cell, 30)
    return bool(rule.mark_terms[bits] >= 0 and (total + rule.mark_terms[bits]) % rule.modulus == 0)


@kernel
def _detours(ahead: Floats, pairs: Floats, cells: Ints) -> tuple[Floats, Ints, Floats]:
    """By cell, previous choice and choice, what that choice adds to the best outcome.

    Also, by cell and previous choice, the choice that adds nothing and the least that another adds.
    """
    most = ahead.shape[1]
    extra = np.empty((len(cells), most, most), np.float32)
    best, least = np.empty((len(cells), most), np.int32), np.empty((len(cells), most), np.float32)
    for cell in range(len(cells)):
        first, choices, before = cells[cell, 0], cells[cell, 1], cells[cell - 1, 1]
        for previous in range(before):
            lowest = second = np.float32(1e9)
            for choice in range(choices):
                cost = ahead[cell, choice]
                if before > 1 and choices > 1:
                    cost += pairs[cells[cell - 1, 0] + previous, first + choice]
                extra[cell, previous, choice] = cost
                best[cell, previous] = choice if cost < lowest else best[cell, previous]
                lowest, second = min(lowest, cost), min(second, max(lowest, cost))
            for choice in range(choices):
                extra[cell, previous, choice] -= lowest
            least[cell, previous] = second - lowest
    return extra, best, least


@kernel
def _explore(
    detours: tuple[Floats, Ints, Floats], cells: Ints, rule: CheckRule, kept: Ints, costs: Floats
) -> int:
    """Keep every valid symbol that is cheaper than the last of `costs`. Gives the steps taken."""
    (extra, best, least), marks, mark_terms = detours, rule.marks, rule.mark_terms
    shapes, spent = cells[:, 0].copy(), np.zeros(len(cells) + 1, np.float32)
    tried, bits = np.zeros(len(cells), np.int32), np.zeros(len(cells) + 1, np.int32)
    cell = steps = 0
    while cell >= 0 and steps < _MAX_STEPS:
        choices, choice, budget = cells[cell, 1], tried[cell], costs[-1] - spent[cell]
        previous, steps = shapes[cell - 1] - cells[cell - 1, 0], steps + 1
        only_best = choice == 0 and least[cell, previous] >= budget > 0
        choice = best[cell, previous] if only_best else choice
        while choice < choices and extra[cell, previous, choice] >= budget:
            choice += 1
        if choice >= choices:
            tried[cell], cell = 0, cell - 1
            continue
        tried[cell], shapes[cell] = choices if only_best else choice + 1, cells[cell, 0] + choice
        spent[cell + 1] = spent[cell] + extra[cell, previous, choice]
        bits[cell + 1] = bits[cell] | marks[shapes[cell]] << min(cell, 30)
        if cell + 1 < len(cells):
            cell += mark_terms[bits[cell + 1]] >= 0 or 2 << min(cell, 30) < len(mark_terms)
        elif is_valid(shapes, rule):
            _keep(shapes, spent[-1], kept, costs)
    return steps


@leaf
def _cost_in_place(costs: Costs, cells: Ints, shapes: Ints, cell: int, shape: int) -> float:
    cost = costs.own[cell, shape]
    cost += costs.pairs[shapes[cell - 1], shape] if cells[cell - 1, 1] > 1 else 0
    return float(cost + (costs.pairs[shape, shapes[cell + 1]] if cells[cell + 1, 1] > 1 else 0))


@kernel
def near_misses(costs: Costs, cells: Ints, shapes: Ints, marks: Ints) -> tuple[Ints, float]:
    """For each character, the cheapest symbol that differs there alone, within the same set.

    The cheapest symbol of all comes last. Also gives the mean of what the single changes cost.
    """
    misses, count, total = np.empty((len(cells), len(cells)), np.int32), 0, 0.0
    for cell in range(len(cells)):
        own, least, best = int(shapes[cell]), 1e9, -1
        for shape in range(cells[cell, 0], cells[cell, 0] + cells[cell, 1]):
            if shape != own and marks[shape] == marks[own]:
                cost = _cost_in_place(costs, cells, shapes, cell, shape)
                least, best = (cost, shape) if cost < least else (least, best)
        if best >= 0:
            for each in range(len(cells)):
                misses[count, each] = best if each == cell else shapes[each]
            count, total = (
                count + 1,
                total + least - _cost_in_place(costs, cells, shapes, cell, own),
            )
    for each, shape in enumerate(cheapest(costs, cells)):
        misses[count, each] = shape
    return misses[: count + 1], total / count


@leaf
def _cost_of_pair(
    costs: Costs, cells: Ints, shapes: Ints, cell: int, left: int, right: int
) -> float:
    cost = costs.own[cell, left] + costs.pairs[left, right] + costs.own[cell + 1, right]
    cost += costs.pairs[shapes[cell - 1], left] if cells[cell - 1, 1] > 1 else 0
    return float(cost + (costs.pairs[right, shapes[cell + 2]] if cells[cell + 2, 1] > 1 else 0))


@kernel
def pair_misses(costs: Costs, cells: Ints, shapes: Ints) -> Ints:
    """For each two neighbouring characters, the cheapest symbol that differs in both alone."""
    misses, count = np.empty((len(cells), len(cells)), np.int32), 0
    for cell in range(1, len(cells) - 2):
        if cells[cell, 1] == 1 or cells[cell + 1, 1] == 1:
            continue
        for each in range(len(cells)):
            misses[count, each] = shapes[each]
        least = 1e9
        for left in range(cells[cell, 0], cells[cell, 0] + cells[cell, 1]):
            for right in range(cells[cell + 1, 0], cells[cell + 1, 0] + cells[cell + 1, 1]):
                cost = _cost_of_pair(costs, cells, shapes, cell, left, right)
                if cost < least and left != shapes[cell] and right != shapes[cell + 1]:
                    least, misses[count, cell], misses[count, cell + 1] = cost, left, right
        count += 1
    return misses[:count]


@kernel
def valid_symbols(
    costs: Costs, cells: Ints, rule: CheckRule, change: float, variance: float
) -> Ints:
    """The cheapest valid symbols, in order, given the typical cost of a `change` and the noise."""
    detours = _detours(costs.ahead, costs.pairs, cells)
    allowance, decisive = _FIRST_ALLOWANCE * change, _DECISIVE * variance
    best = np.empty((0, len(cells)), np.int32)
    for _ in range(_MAX_ROUNDS):
        kept = np.empty((_MOST, len(cells)), np.int32)
        totals = np.full(_MOST, np.float32(allowance))
        steps = _explore(detours, cells, rule, kept, totals)
        if steps >= _MAX_STEPS:
            break
        found = (totals < np.float32(allowance)).sum()
        best = kept[:found]
        if found >= (2 if allowance > decisive else _FEWEST) or steps > _MAX_STEPS / 4:
            break
        allowance *= _WIDENING
    return best
