"""Checks that the camera, the grabber or the recording gives a picture."""

import queue
import threading
from contextlib import closing

from appliance.doctor.finding import CheckResult, fault, fault_from, ok, skip, warn
from appliance.doctor.machine import Machine
from appliance.doctor.running import Running
from appliance.settings.sections import Settings
from hw.sources.grabber import webcams
from hw.sources.opening import make_source
from hw.sources.source import Frame, Source, SourceError

# Seconds. Longer than a source's own timeouts, so only a driver that hangs outlasts it.
_TIMEOUT = 30.0
# Frames that a camera gets in which to settle its gain.
_SETTLING = 15
# Grey levels between the darkest and the brightest pixel of a picture that shows nothing.
_BLANK = 16
_CHECK_SOURCE = "check the cable, and station.source in the settings"


def check_camera(settings: Settings, running: Running | None) -> CheckResult:
    if _is_grabber(settings):
        return skip("the source is a grabber")
    return _check_source(settings, running)


def check_grabber(settings: Settings, running: Running | None, machine: Machine) -> CheckResult:
    found = list(webcams(machine.root))
    present = f" (plugged in: {', '.join(found)})" if found else ""
    if not _is_grabber(settings):
        return skip(f"not the source{present}")
    finding = _check_source(settings, running)
    if finding.level == "FAULT" and settings.station.source not in found:
        return fault(finding.detail + present, finding.cure)
    return finding


def try_source(source: Source, timeout: float = _TIMEOUT) -> CheckResult:
    """On a thread that can be left behind, since a driver may never return."""
    results: queue.SimpleQueue[Frame | Exception | None] = queue.SimpleQueue()
    threading.Thread(target=lambda: results.put(_settled_frame(source)), daemon=True).start()
    try:
        frame = results.get(timeout=timeout)
    except queue.Empty:
        return fault(
            f"{source.name} has not answered for {timeout:g} s",
            "switch the power off, reseat its cable, and start again",
        )
    if isinstance(frame, Exception):
        return fault_from(str(frame), _CHECK_SOURCE)
    if frame is None:
        return fault(f"{source.name} holds no frame", _CHECK_SOURCE)
    height, width = frame.luma.shape
    if source.live and int(frame.luma.max()) - int(frame.luma.min()) < _BLANK:
        return warn(
            f"{source.name} gives a blank picture",
            "uncover the lens and add light; on a grabber, check the cable and grabber.input",
        )
    return ok(f"{source.name} gives {width}x{height} frames")


def _settled_frame(source: Source) -> Frame | Exception | None:
    try:
        with closing(source):
            source.open()
            for _ in range(_SETTLING if source.live else 0):
                source.read()
            return source.read()
    except Exception as error:  # Whatever it is, the waiting thread must hear of it.
        return error


def _is_grabber(settings: Settings) -> bool:
    return settings.station.source.partition(":")[0] == "v4l2"


def _check_source(settings: Settings, running: Running | None) -> CheckResult:
    name = settings.station.source
    if running:
        if "camera" in running.faults:
            return fault_from(running.faults["camera"], _CHECK_SOURCE)
        if running.state in (None, "starting"):
            return skip("the running station holds it, and has not said whether it works")
        return ok(f"the running station has frames from {name}")
    try:
        return try_source(make_source(name, camera=settings.camera, grabber=settings.grabber))
    except SourceError as error:
        return fault_from(str(error), _CHECK_SOURCE)
