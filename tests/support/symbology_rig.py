"""Rendered packs, and the real scan loop and history to pass them through."""

from contextlib import closing
from functools import cache
from types import SimpleNamespace

import numpy as np
from PIL import Image

from appliance.aiming.aimer import AimingFeedback
from appliance.aiming.options import AimingOptions
from appliance.capture.feed import Numbered
from appliance.history.records import History
from appliance.history.store import Store
from appliance.status.faults import Faults
from appliance.status.monitor import Monitor
from appliance.symbologies.gs1 import marking_of
from appliance.symbologies.options import NAMES, SymbologyOptions
from appliance.tracking.decode_worker import InlineWorker
from appliance.tracking.frame_reader import FrameReader
from appliance.tracking.zone import WHOLE
from appliance.tracking.zxing_pass import ZxingPass
from bench._symbols import laid, symbol
from decoder._station import method_named
from hw.sources.source import Frame
from tests.support.reading import loop_of

FPS, WIDTH, HEIGHT = 30, 640, 320
COUNTER = np.random.default_rng(0).integers(70, 130, (8, 16), np.uint8).repeat(40, 0).repeat(40, 1)
OATS, TEA = "09521234500018", "09521234500025"
_CARD, _HAND = 190, 160


def ean(gtin=OATS):
    return _label("EAN13", gtin[1:], 2)


def matrix(gtin=OATS, rest="(17)270331(10)A1"):
    return _label("DataMatrix", f"(01){gtin}{rest}", 4, gs1=True)


def qr(text="https://example.com/win"):
    return _label("QRCode", text, 3)


def bars(form, content, **options):
    return _label(form, content, 2, **options)


_label = cache(symbol)


def pack(*labels, gap=10):
    """One face of a box, with these labels in a row."""
    width = sum(label.width + gap for label in labels) - gap
    face, left = Image.new("L", (max(width, 240), 140), _CARD), max(240 - width, 0) // 2
    for label in labels:
        face.paste(label, (left, (face.height - label.height) // 2))
        left += label.width + gap
    return face


def at(face, x=WIDTH / 2, y=HEIGHT / 2, ground=COUNTER):
    return laid(ground, face, x, y)


def bare(seconds=0.7):
    return [COUNTER] * round(seconds * FPS)


def held(face, seconds=1.0, **place):
    """In a hand, which is never quite still."""
    x = place.pop("x", WIDTH / 2)
    poses = [at(face, x + shift, **place) for shift in (0, 4, 7, 3, -3, -6)]
    return [poses[frame % len(poses)] for frame in range(round(seconds * FPS))]


def moved(face, start, end, step=12):
    return [at(face, x) for x in np.arange(start, end, step if end > start else -step)]


def passing(face, step=12):
    return moved(face, -face.width / 2, WIDTH + face.width / 2, step)


def behind_a_hand(frames):
    hidden = [frame.copy() for frame in frames]
    for frame in hidden:
        frame[60:, 120:520] = _HAND
    return hidden


class LateWorker:
    """Each look takes this many frames."""

    def __init__(self, frames):
        self._frames, self._left, self._look = frames, 0, None
        self.looks = 0

    @property
    def is_free(self):
        return self._look is None

    def begin(self, look):
        self._look, self._left = look, self._frames
        self.looks += 1

    def result(self):
        self._left -= 1
        if self._left > 0:
            return None
        look, self._look = self._look, None
        return look()


class Till:
    """With `late` it is a live station, whose looks take that many frames."""

    fault, stuck, ended = None, False, False

    def __init__(
        self, folder, late=None, read=NAMES, worker=None, zone=WHOLE, patience=0, **options
    ):
        self.taken, self.amended, self.heard, self.views, self.aims = [], [], [], [], []
        self.worker = worker or (LateWorker(late) if late else InlineWorker())
        self.folder, self._number = folder, 0
        self.store = Store(folder, "till", lock_timeout=0)
        options = SymbologyOptions(read=read, **options)
        reader = FrameReader(
            method_named("auto", options.selection.linear).survey,
            live=bool(late or worker),
            zone=zone,
            zxing=ZxingPass(options, self.worker) if options.needs_zxing else None,
            symbologies=options,
            marking_of=marking_of,
            patience=patience,
        )
        quiet = dict.fromkeys(("ready", "fault", "clear_fault", "stop_aiming"), lambda: None)
        signals = SimpleNamespace(**quiet, aim=lambda *aim: self.aims.append(self._number))
        notifier = SimpleNamespace(alive=lambda: None, status=lambda text: None)
        monitor = Monitor("till", "camera")
        monitor.post_view = lambda view, seconds: self.views.append(view)
        self.loop = loop_of(
            feed=self,
            reader=reader,
            store=self.store,
            signals=signals,
            faults=Faults(signals, monitor, notifier),
            monitor=monitor,
            notifier=notifier,
            listeners=[lambda scan, frame: self.heard.append((scan, frame))],
            observers=[AimingFeedback(AimingOptions(tone=True), signals, monitor)],
            handler=SimpleNamespace(take=self.taken.append, amend=self.amended.append),
        )

    def take(self, timeout):
        return self._next

    def show(self, frames, fps=FPS):
        for luma in frames:
            self._next = Numbered(self._number, Frame(luma, self._number / fps))
            self._number += 1
            self.loop.turn()

    def scans(self, frames, fps=FPS):
        """The history at the end. Each of its scans has had one beep, and been passed on once."""
        with closing(self.store):
            self.show(frames, fps)
            self._next, self.ended = None, True
            self.loop.turn()
        stored = list(History(self.folder).oldest())
        ids = [scan.id for scan in stored]
        assert [scan.id for scan in self.taken] == [scan.id for scan, _ in self.heard] == ids
        return stored
