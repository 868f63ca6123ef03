"""A station for the doctor to examine."""

import dataclasses
import re

import tomli_w

from appliance.doctor.examination import examine
from appliance.doctor.machine import Machine
from decoder._jit.cache_state import CacheState
from hw.sources.source import Frame
from tests.support.libcamera_double import scene


class SoundCamera:
    """In the place of PiCamera, for the tests of other checks."""

    name, live, opened, is_open = "picamera", True, 0, False

    def open(self):
        self.opened, self.is_open = self.opened + 1, True

    def read(self):
        return Frame(scene(0, 64, 48), 0.0)

    def close(self):
        self.is_open = False


class Patient:
    """A healthy station with a camera, on a machine in a folder. Each test breaks something."""

    def __init__(self, root):
        self.root, self.data = root, root / "data"
        self.data.mkdir()
        self.config = self.put("etc/scanstation/scanstation.toml")
        self.settings = {
            "station": {"name": "till", "data_dir": str(self.data)},
            "signals": {"backend": "mock"},
            "web": {"port": 0},
        }
        self.camera = SoundCamera()
        self.cache = CacheState(root / "cache", writable=True, warm=True)
        self.barred = set()
        self.answers = {"systemctl": {}, "timedatectl": {"NTPSynchronized": "yes"}}
        self.machine = Machine(
            root=root,
            may=lambda path, mode: path not in self.barred,
            ask=lambda program, *_: self.answers[program],
        )

    def put(self, name, text=""):
        path = self.root / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_text(text)
        return path

    def service(self, state, detail, status="", at_boot="enabled"):
        self.answers["systemctl"] = {
            "LoadState": "loaded",
            "ActiveState": state,
            "SubState": detail,
            "StatusText": status,
            "UnitFileState": at_boot,
        }

    def set_clock(self, moment):
        self.machine = dataclasses.replace(self.machine, calendar=lambda: moment)

    def findings(self, **flags):
        self.config.write_text(tomli_w.dumps(self.settings))
        return list(examine(self.config, self.machine, **flags))

    def complaints(self, **flags):
        """All that is not well, as printed."""
        unwell = [(check, found) for check, found in self.findings(**flags) if found.cure]
        return "\n".join(" ".join(found.lines(check).split()) for check, found in unwell)


def complains(patient, pattern, **flags):
    assert re.fullmatch(pattern, complaints := patient.complaints(**flags)), complaints
