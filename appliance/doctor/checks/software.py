"""Checks that numpy is the one that picamera2 needs, and that the decoder is compiled."""

import shlex
import sys
from importlib import metadata

import numpy as np

from appliance.doctor.finding import CheckResult, fault, ok, warn
from appliance.doctor.machine import Machine
from appliance.doctor.running import Running

# A module that each extra brings.
EXTRAS = {
    "mqtt": "paho.mqtt.client",
    "serial": "serial",
    "symbologies": "zxingcpp",
    "xlsx": "python_calamine",
}


def check_numpy(machine: Machine) -> CheckResult:
    ours = np.__version__
    if not (machine.apt_packages / "picamera2").is_dir():
        return ok(f"{ours}; there is no picamera2 from apt that it must match")
    from_apt = metadata.distributions(name="numpy", path=[str(machine.apt_packages)])
    theirs = next((found.version for found in from_apt), None)
    if theirs is None:
        return fault("apt's numpy is missing", "sudo apt install --reinstall python3-numpy")
    if ours != theirs:
        return fault(
            f"{ours} hides apt's {theirs}, for which picamera2 is built",
            f"remove it with pip from {np.__path__[0]}, or run systemd/install.sh again",
        )
    return ok(f"{ours}, the same as apt's")


def check_cache(running: Running | None, machine: Machine) -> CheckResult:
    try:
        from decoder._station import cache_state

        state = cache_state()
    except (ImportError, OSError) as error:
        return fault(
            f"the decoder cannot be loaded by {sys.executable} ({error})",
            "run systemd/install.sh again",
        )
    if state.folder is None:
        return fault(
            "no folder can hold the compiled decoder, so every start compiles it",
            "set NUMBA_CACHE_DIR to a folder that this user may write to",
        )
    if not state.writable:
        quoted = shlex.quote(str(state.folder))
        return fault(
            f"{machine.user} may not write to {state.folder}, so a start may compile the decoder",
            f"sudo mkdir -p {quoted} && sudo chown -R {machine.user}: {quoted}",
        )
    if state.warm:
        return ok(f"the decoder is compiled, in {state.folder}")
    if running and running.state == "starting":
        return warn("the station is compiling the decoder", "wait: it takes some minutes")
    return warn(
        "the decoder is not compiled, so the next start takes minutes",
        "start the station again, or run `scanstation measure`, and let it finish",
    )
