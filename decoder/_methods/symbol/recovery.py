"""Recovers the symbols of a signal that is gain x blurred bars + offset + noise."""

import numpy as np

from decoder._jit import Floats, Grey, Ints, kernel
from decoder._methods._ean13 import GUARD_PLACES, MODULES, SYMBOL_STARTS, SYMBOLS
from decoder._methods.symbol.dictionary import COLUMNS, GUARDS, MARGIN, RATE, SAMPLES

# 1 at the samples that are known before any digit is: the guards and the quiet zones.
_KNOWN = np.pad(np.isin(np.arange(MODULES), GUARD_PLACES), MARGIN, constant_values=True)
KNOWN = np.repeat(_KNOWN, RATE).astype(np.float32)
_EVERY = np.ones(SAMPLES, np.float32)
# Grey levels from paper to ink below which a signal shows nothing.
_LEAST_GAIN = 4.0
# The residual of a signal that shows nothing.
NO_FIT = 1e3


@kernel
def sample(row: Grey, start: float, end: float, bend: float) -> Floats:
    """The darkness of a row from a code's start to its end, with margins, `RATE` to a module.

    Pixel x covers x to x + 1. Perspective has moved the code's middle by `bend` pixels.
    """
    signal, last = np.empty(SAMPLES, np.float32), len(row) - 1
    for at in range(SAMPLES):
        share = ((at + 0.5) / RATE - MARGIN) / MODULES
        x = start + (end - start) * share + 4 * bend * share * (1 - share) - 0.5
        x = min(max(x, 0.0), last)
        left = int(x)
        signal[at] = 255 - (row[left] * (left + 1 - x) + row[min(left + 1, last)] * (x - left))
    return signal


@kernel
def fit_gain(signal: Floats, model: Floats, weights: Floats) -> tuple[float, float]:
    """The gain and offset that bring `model` nearest to `signal`, by weighted least squares."""
    count = models = signals = squares = products = np.float32(0)
    for at in range(len(signal)):
        count += weights[at]
        models += weights[at] * model[at]
        signals += weights[at] * signal[at]
        squares += weights[at] * model[at] * model[at]
        products += weights[at] * model[at] * signal[at]
    gain = (count * products - models * signals) / (count * squares - models * models)
    return float(gain), float((signals - gain * models) / count)


@kernel
def choose(ink: Floats, blur: int) -> tuple[Ints, Floats, float]:
    """Block by block, take from `ink` the column that leaves the least L1 residual.

    Gives the columns, their sum with the guards, and the least lead of any, in modules of ink.
    """
    model, residual = GUARDS[blur].copy(), np.empty(SAMPLES, np.float32)
    for at in range(SAMPLES):
        residual[at] = ink[at] - model[at]
    chosen, lead = np.zeros(SYMBOLS, np.int32), NO_FIT
    for symbol in range(SYMBOLS):
        block = SYMBOL_STARTS[symbol] * RATE
        rest, total = residual[block:], model[block:]
        best = second = np.float32(1e30)
        first, end = (0, 20) if symbol < SYMBOLS // 2 else (20, 30)
        for column in range(first, end):
            norm = np.float32(0)
            for at in range(COLUMNS.shape[2]):
                norm += abs(rest[at] - COLUMNS[blur, column, at])
            second = min(second, max(norm, best))
            if norm < best:
                best, chosen[symbol] = norm, column
        lead = min(lead, float(second - best) / RATE)
        for at in range(COLUMNS.shape[2]):
            rest[at] -= COLUMNS[blur, chosen[symbol], at]
            total[at] += COLUMNS[blur, chosen[symbol], at]
    return chosen, model, lead


@kernel
def recover(signal: Floats, blur: int) -> tuple[Ints, float, float]:
    """The columns for one blur, the mean residual as a share of the gain, and the least lead.

    The gain comes first from the guards alone, and then from all that the first choice drew.
    """
    gain, offset = fit_gain(signal, GUARDS[blur].copy(), KNOWN)
    chosen, ink = np.zeros(SYMBOLS, np.int32), np.empty(SAMPLES, np.float32)
    model, lead = ink, 0.0
    for _ in range(2):
        if gain < _LEAST_GAIN:
            return chosen, NO_FIT, 0.0
        for at in range(SAMPLES):
            ink[at] = (signal[at] - np.float32(offset)) * np.float32(1 / gain)
        chosen, model, lead = choose(ink, blur)
        gain, offset = fit_gain(signal, model, _EVERY)
    residual = np.float32(0)
    for at in range(SAMPLES):
        residual += abs(signal[at] - np.float32(offset) - np.float32(gain) * model[at])
    return chosen, float(residual) / SAMPLES / max(gain, _LEAST_GAIN), lead
