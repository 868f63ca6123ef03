"""The output that sends each scan over a serial port."""

from appliance.context import Context
from appliance.core.extras import needing
from appliance.outputs.output import Output
from appliance.outputs.till.options import SerialOptions
from appliance.outputs.till.output import TillOutput
from appliance.outputs.till.text import text_for
from hw.till.serial_sender import SerialSender
from hw.till.usb_gadget import Gadget


def open_serial(options: SerialOptions, context: Context) -> Output:
    with needing("serial", "the serial output"):
        from hw.till.serial_device import SerialNode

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
