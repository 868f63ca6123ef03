"""Run by the installer before it switches to a new version. It touches no device.

It also fills the kernel cache, for the settings file that is its argument. Any failure
ends it with a status other than 0.
"""

import importlib
import sys
from pathlib import Path

from appliance.daemon.compiler import load_kernels
from appliance.daemon.warming import fill_cache, in_words
from appliance.doctor.checks.software import EXTRAS, check_numpy
from appliance.doctor.empty_folder import in_empty_folder
from appliance.doctor.machine import Machine
from appliance.settings.loading import load_settings

# Those that the station loads only when it needs them.
_LATE_IMPORTS = (
    "av",
    "gpiozero",
    "appliance.tracking.frame_reader",
    "web.server.page_server",
    *EXTRAS.values(),
)
_TEXT = "2001234567893"


def trouble(machine: Machine) -> str | None:
    if (numpy := check_numpy(machine)).level == "FAULT":
        return f"numpy {numpy.detail}: {numpy.cure}"
    return _decoder() or _libraries(machine)  # In this order, the compiler has the most memory.


def _libraries(machine: Machine) -> str | None:
    """pip's newer Pillow and PyAV replace apt's for picamera2 as well, so it is loaded here."""
    from_apt = [
        name for name in ("picamera2", "lgpio") if any(machine.apt_packages.glob(f"{name}*"))
    ]
    with in_empty_folder():
        for name in (*from_apt, *_LATE_IMPORTS):
            try:
                module = importlib.import_module(name)
            except Exception as error:  # A numpy that does not match gives a ValueError.
                return f"cannot load {name}: {error!r}"
            if name == "picamera2" and not hasattr(module.Picamera2, "cancel_all_and_flush"):
                return "picamera2 is older than 0.3.20: run `sudo apt full-upgrade`"
    return None


def _decoder() -> str | None:
    import decoder
    from decoder._synth import Look, encode, render

    for blur in 0.0, 0.9:
        picture = render(encode(decoder.Symbology.EAN_13, _TEXT), Look(blur=blur))
        if (read := [code.text for code in decoder.decode(picture)]) != [_TEXT]:
            return f"the decoder read {read} for {_TEXT}"
    return None


def main(config: str) -> str | None:
    from decoder._station import restart_when_large

    settings = load_settings(Path(config))
    method, selection = settings.station.method, settings.symbologies.selection
    fill_cache(method, selection, in_words(lambda line: print(line, flush=True)))
    restart_when_large("decoder")
    load_kernels(method, selection)
    return trouble(Machine())


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
