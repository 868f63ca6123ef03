"""The output that types each scan, with the Pi as a USB keyboard."""

from dataclasses import replace

from appliance.context import Context
from appliance.outputs.output import Output
from appliance.outputs.till.options import KeyboardOptions, as_typed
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
