"""Finds the GPIO chip of the 40-pin header, and opens it through lgpio."""

from pathlib import Path
from typing import Any, NamedTuple

DEVICES = Path("/dev")
# The header's controller on a Pi 5, on a Pi 4, and on every earlier board. Its number depends on
# the kernel: a Pi 5 has had 4, 0 and 15.
_HEADER_LABELS = "pinctrl-rp1", "pinctrl-bcm2711", "pinctrl-bcm2835"
_PREFIX = "gpiochip"


class SignalError(Exception):
    """The pins cannot be used. The message names the cause."""


class Chip(NamedTuple):
    number: int
    label: str

    def __str__(self) -> str:
        return f"{_PREFIX}{self.number} ({self.label})"


def header_chip() -> Chip:
    """By its label. On a board with none that is known, it is chip 0, as gpiozero would have it."""
    lgpio, chips, refusals = _import_lgpio(), [], []
    for number in _chip_numbers():
        try:
            chips.append(Chip(number, _label(lgpio, number)))
        except lgpio.error as error:
            refusals.append(f"{_PREFIX}{number}: {error}")
    for chip in chips:
        if chip.label in _HEADER_LABELS:
            return chip
    if refusals:
        raise SignalError(f"cannot open the GPIO pins ({refusals[0]}); is this user in group gpio?")
    if chips and chips[0].number == 0:
        return chips[0]
    raise SignalError(
        f"no GPIO chip is the header's (found: {', '.join(map(str, chips)) or 'none'}); "
        'set signals.backend = "mock" to scan without a buzzer and LEDs'
    )


def lgpio_factory() -> Any:
    """Named outright: gpiozero's own search hides each failure and tries a lesser backend."""
    chip = header_chip()
    from gpiozero.pins.lgpio import LGPIOFactory

    try:
        return LGPIOFactory(chip=chip.number)
    except Exception as error:  # lgpio's own errors pass through gpiozero unwrapped
        raise SignalError(f"cannot open {chip}: {error}") from error


def _chip_numbers() -> list[int]:
    """Without the links that udev adds under a chip's former number."""
    nodes = (node for node in DEVICES.glob(f"{_PREFIX}*") if not node.is_symlink())
    suffixes = (node.name.removeprefix(_PREFIX) for node in nodes)
    return sorted(int(suffix) for suffix in suffixes if suffix.isdecimal())


def _label(lgpio: Any, number: int) -> str:
    handle = lgpio.gpiochip_open(number)
    try:
        _status, _lines, _name, label = lgpio.gpio_get_chip_info(handle)
        return str(label)
    finally:
        lgpio.gpiochip_close(handle)


def _import_lgpio() -> Any:
    try:
        import lgpio
    except ImportError as error:
        raise SignalError(
            f"cannot load lgpio ({error}); install python3-lgpio with apt and create the "
            "environment with --system-site-packages"
        ) from error
    except OSError as error:  # importing lgpio creates a FIFO in the working directory
        raise SignalError(
            f"cannot load lgpio ({error}); it needs a writable working directory"
        ) from error
    return lgpio
