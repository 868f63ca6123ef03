"""A Pi's model and GPIO chips, and sources of an lgpio module, for the fixture `machine`."""

PI = "Raspberry Pi 4 Model B Rev 1.1\0"
PI_4_CHIPS = {0: "pinctrl-bcm2711", 1: "raspberrypi-exp-gpio"}
# Enough of lgpio for gpiozero's real backend. A chip is a file that holds its label.
LGPIO = """
from hw.signals.chip import DEVICES
SET_PULL_NONE = BOTH_EDGES = RISING_EDGE = FALLING_EDGE = 0
class error(Exception): pass
outputs, writes, chips, used = set(), [], [], set()
def gpiochip_open(chip):
    if not (DEVICES / f"gpiochip{chip}").exists(): raise error('can not open gpiochip')
    chips.append(chip)
    return chip
def gpiochip_close(handle): chips.remove(handle)
def gpio_get_chip_info(handle):
    return [0, 54, f"gpiochip{handle}", (DEVICES / f"gpiochip{handle}").read_text()]
def gpio_claim_input(handle, pin, flags=0): outputs.discard(pin)
def gpio_claim_output(handle, pin): outputs.add(pin); used.add(handle)
def gpio_get_mode(handle, pin): return 2 * (pin in outputs)
def gpio_write(handle, pin, level): writes.append((pin, level))
"""
BUSY = LGPIO + "def gpio_claim_input(*_): raise error('GPIO busy')"
