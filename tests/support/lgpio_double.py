"""A Pi's model, and sources of an lgpio module, for the fixture `machine`."""

PI = "Raspberry Pi 4 Model B Rev 1.1\0"
# Enough of lgpio for gpiozero's real backend.
LGPIO = """
SET_PULL_NONE = BOTH_EDGES = RISING_EDGE = FALLING_EDGE = 0
class error(Exception): pass
outputs, writes, chips = set(), [], []
def gpiochip_open(chip): chips.append(chip); return chip
def gpiochip_close(handle): chips.remove(handle)
def gpio_claim_input(handle, pin, flags=0): outputs.discard(pin)
def gpio_claim_output(handle, pin): outputs.add(pin)
def gpio_get_mode(handle, pin): return 2 * (pin in outputs)
def gpio_write(handle, pin, level): writes.append((pin, level))
"""
DENIED = LGPIO + "def gpiochip_open(chip): raise error('can not open gpiochip')"
BUSY = LGPIO + "def gpio_claim_input(*_): raise error('GPIO busy')"
