"""The output that sends each scan over a serial port."""

from appliance.context import Context
from appliance.extras import needing
from appliance.outputs.output import Output
from appliance.outputs.till_output import TillOutput
from appliance.outputs.till_text import text_for
from hw.serial_sender import SerialSender
from hw.usb_gadget import Gadget


def open_serial(context: Context) -> Output:
    with needing("serial", "the serial output"):
        from hw.serial_device import SerialNode

    options = context.settings.serial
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
