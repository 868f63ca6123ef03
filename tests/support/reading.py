"""Pictures through a frame reader, with no station around it."""

import time

from appliance.capture.feed import Numbered
from appliance.daemon.intake import Intake
from appliance.daemon.scan_loop import Beeper, Parts, ScanLoop
from appliance.symbologies.code import Marking
from appliance.tracking.frame_reader import FrameReader, Reading
from appliance.tracking.item import Item, Report, Status
from decoder._station import method_named
from hw.sources.source import Frame


def numbered(luma, number=0, fps=30):
    return Numbered(number, Frame(luma, number / fps))


def readings(frames, fps=30, method="auto", **options):
    reader = FrameReader(method_named(method).survey, **options)
    return (reader.read(numbered(luma, number, fps)) for number, luma in enumerate(frames))


def scans_of(frames, **options):
    """(frame, text) for each scan."""
    return [
        (number, code.text)
        for number, reading in enumerate(readings(frames, **options))
        for code in reading.scans
    ]


def reading_of(codes, frame, sightings=()):
    """What a reader gives for a numbered frame in which these codes are new items."""
    news = [Report(Item(code, Marking(), 0, Status.COUNTED), frame, True) for code in codes]
    return Reading(list(sightings), news, [], [], None, False, 0.0, [], [])


def loop_of(reader, clock=time.perf_counter, **parts):
    """A scan loop that stores every code, and beeps unless it is given another handler."""
    usual = {"intake": Intake(parts["store"]), "handler": Beeper(parts["signals"])}
    return ScanLoop(Parts(**usual | parts), reader, clock)
