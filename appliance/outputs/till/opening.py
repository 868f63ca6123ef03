"""The two outputs into a till: the Pi as a USB keyboard, and a serial port."""

from dataclasses import replace

from appliance.context import Context
from appliance.core.errors import needing
from appliance.outputs.output import Output
from appliance.outputs.till.options import KeyboardOptions, SerialOptions, as_typed
from appliance.outputs.till.output import TillOutput
from appliance.outputs.till.text import text_for
from hw.till.hid_device import HidNode
from hw.till.keyboard_sender import KeyboardSender
from hw.till.usb_gadget import Gadget


def open_keyboard(given: KeyboardOptions, context: Context) -> Output:
    options = replace(
        given,
        prefix=as_typed(given.prefix),
        suffix=as_typed(given.suffix),
        separator=as_typed(given.separator),
    )
    sender = KeyboardSender(
        options.device,
        lambda: HidNode(options.device, Gadget()),
        layout=options.layout,
        system=options.system,
        pause=options.pause_ms / 1000,
    )
    return TillOutput(
        "keyboard", options.device, sender, lambda scan: text_for(scan, options), context
    )


def open_serial(options: SerialOptions, context: Context) -> Output:
    with needing("serial", "the serial output"):
        from hw.till.serial_device import SerialNode
        from hw.till.serial_sender import SerialSender

    sender = SerialSender(
        options.device,
        lambda: SerialNode(options.device, options.baud, options.framing, Gadget()),
        baud=options.baud,
        encoding=options.encoding,
        suffix=options.suffix,
        handshake=options.handshake,
    )
    return TillOutput(
        "serial", options.device, sender, lambda scan: text_for(scan, options), context
    )
