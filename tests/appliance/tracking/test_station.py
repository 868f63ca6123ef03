"""The worker's thread, the settings, and the real daemon."""

import os
import subprocess
import sys
import threading
import time

import av
import pytest
from PIL import Image

from appliance.symbologies.options import SymbologyOptions
from appliance.tracking.decode_worker import ThreadWorker
from tests.support.common import Clock, json_lines, scanstation
from tests.support.paths import ROOT
from tests.support.symbology_rig import (
    FPS,
    HEIGHT,
    OATS,
    TEA,
    WIDTH,
    Till,
    at,
    bare,
    bars,
    ean,
    held,
    matrix,
    pack,
    passing,
    qr,
)
from tests.support.waiting import COMPILE_TIMEOUT, TIMEOUT

BEEP = "mock buzzer: beep (good read)"
# The daemon, with the modules in its first argument missing. It ends by naming what it loaded.
WATCHED = """
import sys
sys.modules.update(dict.fromkeys(sys.argv[1].split()))
from appliance.cli import main
status = main(sys.argv[2:])
print("loaded:", *(name for name in ("biip", "zxingcpp") if sys.modules.get(name)))
sys.exit(status)
"""


@pytest.fixture
def worker():
    clock, cpu = Clock(), Clock()
    woken = threading.Event()
    worker = ThreadWorker(25, woken.set, clock, cpu)
    worker.clock, worker.cpu, worker.woken = clock, cpu, woken
    yield worker
    worker.close()


def awaited(worker):
    deadline = time.monotonic() + TIMEOUT
    while (found := worker.result()) is None:
        assert time.monotonic() < deadline
        os.sched_yield()
    return found


def test_the_worker_rests_to_keep_to_its_share(worker):
    worker.begin(lambda: worker.cpu.sleep(0.25) or [])
    awaited(worker)
    worker.clock.now = 0.99
    assert not worker.is_free
    worker.clock.now = 1.0
    assert worker.is_free


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux has priorities for threads")
def test_the_worker_alone_has_a_lower_priority(worker):
    seen = []
    worker.begin(lambda: seen.append(os.getpriority(os.PRIO_PROCESS, 0)) or [])
    awaited(worker)
    assert seen == [min(os.getpriority(os.PRIO_PROCESS, 0) + 10, 19)]


def test_a_look_that_fails_is_logged_once_and_finds_nothing(worker, caplog):
    for _ in range(2):
        worker.begin(lambda: 1 / 0)
        assert awaited(worker) == []
    assert len(caplog.records) == 1


def test_eans_are_scanned_on_their_first_frame_while_the_worker_hangs(worker, tmp_path):
    release, begin = threading.Event(), worker.begin
    worker.begin = lambda look: begin(lambda: release.wait(TIMEOUT) and look())
    try:
        scans = Till(tmp_path, worker=worker).scans((bare() + held(pack(ean()))) * 2)
    finally:
        release.set()
    assert [scan.frame for scan in scans] == [len(bare()), 2 * len(bare()) + FPS]


def test_a_2d_code_is_scanned_when_its_look_ends_with_no_further_frame(worker, tmp_path):
    till = Till(tmp_path, worker=worker)
    till.show(bare(1)[:1])
    worker._job.result()
    assert not worker.woken.is_set()
    worker.clock.now = 1.0
    till.show([at(pack(matrix()))])
    assert worker.woken.wait(TIMEOUT)
    till._next = None
    till.loop.turn()
    assert [scan.batch for scan in till.taken] == ["A1"]
    till.store.close()


def test_a_look_that_ends_after_the_camera_s_last_frame_is_a_scan(worker, tmp_path):
    till = Till(tmp_path, worker=worker)
    till.show(bare(1)[:1])
    worker._job.result()
    worker.clock.now = 1.0
    till.show([at(pack(matrix()))])
    worker.close()
    assert [scan.batch for scan in till.scans([])] == ["A1"]


@pytest.mark.parametrize(
    "wrong",
    [{"read": ("ean13",)}, {"without_gtin": "yes"}, {"itf_length": 13}, {"cpu_percent": 0}],
)
def test_a_wrong_setting_is_named(wrong):
    with pytest.raises(ValueError, match=f"^{next(iter(wrong))} "):
        SymbologyOptions(**wrong)


@pytest.mark.parametrize(
    "typed",
    [
        ("QR", "Data Matrix", "DataBar", "ITF", "code-39"),
        (" QR Code", "GS1 DataMatrix", "GS1\u00a0DataBar", "ITF-14", "CODE_39", "qr"),
        ("qr-code", "data_matrix", "databar", "Interleaved 2 of 5", "Code 39"),
    ],
)
def test_names_are_taken_as_people_type_them(typed):
    assert SymbologyOptions(read=typed).read == ("qr", "datamatrix", "databar", "itf", "code39")


def settings(folder, more):
    path = folder / "settings.toml"
    path.write_text(
        f"[station]\ndata_dir = '.'\n[signals]\nbackend = 'mock'\n[web]\nport = 0\n{more}"
    )
    return path


def test_a_clip_of_several_symbologies_through_the_daemon(tmp_path):
    config = settings(tmp_path, "[symbologies]\nread = ['qr', 'datamatrix', 'itf']")
    clips = (
        held(pack(ean(), qr())) + held(pack(matrix())),
        passing(pack(matrix(TEA, "(10)B2"))),
        held(pack(bars("ITF", OATS))),
        held(pack(qr()), 0.2),
    )
    with av.open(str(clip := tmp_path / "packs.mp4"), "w") as container:
        stream = container.add_stream("mpeg4", rate=FPS)
        stream.width, stream.height, stream.bit_rate = WIDTH, HEIGHT, 6_000_000
        for luma in (frame for frames in clips for frame in bare() + frames):
            container.mux(stream.encode(av.VideoFrame.from_ndarray(luma, "gray")))
        container.mux(stream.encode())
    result = scanstation("run", "--config", config, "--source", clip)
    assert (result.returncode, result.stderr.count(BEEP)) == (0, 4), result.stderr
    stored = json_lines(scanstation("history", "--config", config).stdout)
    assert [(scan["symbology"], scan["gtin"], scan.get("batch")) for scan in stored] == [
        ("EAN-13", OATS, "A1"),
        ("Data Matrix", TEA, "B2"),
        ("ITF", OATS, None),
        ("QR Code", None, None),
    ]
    del stored[0]["batch"], stored[0]["expiry"]  # They came after the line was printed.
    assert json_lines(result.stdout) == stored


def watched(folder, more, missing=""):
    Image.fromarray(at(pack(ean()))).save(picture := folder / "pack.png")
    flags = "--config", settings(folder, more), "--source", picture
    command = [sys.executable, "-c", WATCHED, missing, "run", *flags]
    return subprocess.run(
        command, cwd=ROOT, capture_output=True, text=True, timeout=COMPILE_TIMEOUT
    )


@pytest.mark.parametrize(("more", "loaded"), [("", ""), ("[kiosk]\nmode = 'basket'", " biip")])
def test_what_is_off_is_not_loaded(tmp_path, more, loaded):
    result = watched(tmp_path, more)
    assert (result.returncode, result.stdout.splitlines()[-1]) == (0, f"loaded:{loaded}")


def test_a_missing_extra_is_named_before_the_decoder_is_prepared(tmp_path):
    result = watched(tmp_path, "[symbologies]\nread = ['qr']", missing="zxingcpp")
    assert result.returncode == 1
    assert "pip install '.[symbologies]'" in result.stderr and "preparing" not in result.stderr
