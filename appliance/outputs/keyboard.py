"""The output that types each scan, with the Pi as a USB keyboard."""

from appliance.context import Context
from appliance.outputs.output import Output
from appliance.outputs.till_options import one_enter
from appliance.outputs.till_output import TillOutput
from appliance.outputs.till_text import text_for
from hw.hid_device import HidNode
from hw.typist import Typist
from hw.usb_gadget import Gadget


def open_keyboard(context: Context) -> Output:
    options = context.settings.keyboard
    typist = Typist(
        options.device,
        lambda: HidNode(options.device, Gadget()),
        layout=options.layout,
        system=options.system,
        pause=options.pause_ms / 1000,
    )
    return TillOutput(
        "keyboard", options.device, typist, lambda scan: one_enter(text_for(scan, options)), context
    )
