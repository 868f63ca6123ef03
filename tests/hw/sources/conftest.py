import multiprocessing
import shutil
import subprocess
import sys
from concurrent.futures import ProcessPoolExecutor

import pytest

from hw.sources.grabber import FRAME_TIMEOUT, GrabberOptions
from tests.support import v4l2_rig
from tests.support.paths import SUPPORT


@pytest.fixture(scope="package")
def play(tmp_path_factory):
    if sys.platform != "linux" or not shutil.which("cc"):
        pytest.skip("the simulated driver needs Linux and a C compiler")
    library = tmp_path_factory.mktemp("driver") / "driver.so"
    source = SUPPORT / "v4l2_driver.c"
    subprocess.run(["cc", "-shared", "-fPIC", "-Wall", "-o", library, source], check=True)
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as host:
        with pytest.MonkeyPatch.context() as patch:
            patch.setenv("LD_PRELOAD", str(library))
            host.submit(int).result()  # starts the process

        def play(device, *batches, timeout=FRAME_TIMEOUT, colour=False, camera=None, **options):
            job = host.submit(
                v4l2_rig.play,
                device,
                GrabberOptions(**options),
                batches,
                timeout,
                colour=colour,
                camera=camera,
            )
            outcome = job.result(timeout=120)
            assert not outcome.would_have_hung
            assert not outcome.still_streaming
            assert outcome.late_calls == 0
            return outcome

        yield play
