"""The output that types each scan, with the Pi as a USB keyboard."""

from dataclasses import replace

from appliance.context import Context
from appliance.outputs.output import Output
from appliance.outputs.till_options import as_typed
from appliance.outputs.till_output import TillOutput
from appliance.outputs.till_text import text_for
from hw.hid_device import HidNode
from hw.typist import Typist
from hw.usb_gadget import Gadget


def open_keyboard(context: Context) -> Output:
    given = context.settings.keyboard
    options = replace(
        given,
        prefix=as_typed(given.prefix),
        suffix=as_typed(given.suffix),
        separator=as_typed(given.separator),
    )
    typist = Typist(
        options.device,
        lambda: HidNode(options.device, Gadget()),
        layout=options.layout,
        system=options.system,
        pause=options.pause_ms / 1000,
    )
    return TillOutput(
        "keyboard", options.device, typist, lambda scan: text_for(scan, options), context
    )
