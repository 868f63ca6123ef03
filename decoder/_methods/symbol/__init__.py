"""The symbol-based reader: it blurs a dictionary of symbols, and picks from it by residual."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cache
from itertools import islice

import numpy as np

from decoder._confidence import confidence_of
from decoder._jit import Grey, Ints
from decoder._methods._ean13 import FIRST_DIGIT, SYMBOLS, barcode_of, is_valid
from decoder._methods._rows import outline, rows_outward
from decoder._methods.symbol.recovery import recover, sample
from decoder._methods.symbol.search import align, estimate_blur, find_spans
from decoder._result import Line, Symbology
from decoder._sighting import Sighting
from decoder._symbols.encode import encode
from decoder._synth import render

# The paper's row, as a share of the height, and how many are tried from there outwards.
_FIRST_ROW, _ROWS = 0.75, 48
# Mean residuals as shares of the gain: up to which a span is worth aligning, and a fit is a code.
_WORTH_ALIGNING, _FITS = 0.27, 0.13
# Modules of ink by which every chosen column must lead the next. The nearest two differ by 1.
_LEAD = 0.2
# Print and texture can fit too, but hardly lead: from this lead a fit is shown as unread bars.
_LEAD_OF_BARS = 0.1
# Among many tries the check digit passes by chance, so this many rows must agree.
_AGREEING_ROWS = 2
# Spans fitted before giving up, which bounds the time that clutter can take.
_MAX_SPANS = 64


@dataclass(frozen=True)
class _Recovery:
    digits: tuple[int, ...]
    residual: float
    lead: float
    line: Line

    @property
    def sound(self) -> bool:
        return self.lead >= _LEAD and self.digits[0] >= 0 and is_valid(self.digits)


def survey(image: Grey, keep_going: Callable[[], bool] = lambda: True) -> list[Sighting]:
    """The first number that two rows recover, or else the bars that fitted best."""
    fits: list[_Recovery] = []
    for y, left, right in islice(_spans(image, keep_going), _MAX_SPANS):
        for fit in _recoveries(image[y], y, left, right):
            fits.append(fit)
            by_row = {f.line[0][1]: f for f in fits if f.digits == fit.digits and f.sound}
            if len(by_row) >= min(_AGREEING_ROWS, len(image)):
                corners = outline(image, fit.line)
                confidence = confidence_of(min(f.lead for f in by_row.values()) / _LEAD)
                lines = tuple(f.line for f in by_row.values())
                return [Sighting(corners, lines, barcode_of(fit.digits, confidence, corners))]
    bars = [fit for fit in fits if fit.lead >= _LEAD_OF_BARS]
    best = min(bars, key=lambda fit: fit.residual, default=None)
    return [Sighting(outline(image, best.line), (best.line,), None)] if best else []


def _spans(image: Grey, keep_going: Callable[[], bool]) -> Iterator[tuple[int, float, float]]:
    """The row and the two ends of each run of bars, from the paper's row outwards."""
    for done, y in enumerate(rows_outward(len(image), _FIRST_ROW, _ROWS)):
        if done >= _AGREEING_ROWS and not keep_going():
            return
        for left, right in find_spans(image[y]).tolist():
            yield y, float(left), float(right)


def _recoveries(row: Grey, y: int, left: float, right: float) -> Iterator[_Recovery]:
    """What a span holds, read in each direction, if the model fits it."""
    for start, end in (left, right), (right, left):
        blur, residual = estimate_blur(sample(row, start, end, 0.0))
        if residual > _WORTH_ALIGNING:
            continue
        start, end, bend = align(row, start, end, blur)
        signal = sample(row, start, end, bend)
        columns, residual, lead = recover(signal, estimate_blur(signal)[0])
        if residual <= _FITS:
            line = (start - 0.5, float(y)), (end - 0.5, float(y))
            yield _Recovery(digits_of(columns), residual, lead, line)


def digits_of(columns: Ints) -> tuple[int, ...]:
    """The 13 digits of 12 columns. The first is -1 if no digit stands for their sets."""
    sets, digits = np.divmod(columns, 10)
    parities = int("".join(map(str, sets[: SYMBOLS // 2])), 2)
    return int(FIRST_DIGIT[parities]), *digits.tolist()


@cache
def warm_up() -> None:
    survey(render(encode(Symbology.EAN_13, "2001234567893")))
