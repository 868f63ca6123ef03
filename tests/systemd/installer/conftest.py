"""A system in a folder, on which the installer can reach no program that changes the real one."""

import shutil
import subprocess
import sys
from pathlib import Path

import pytest

from tests.support.paths import ROOT

DOUBLES = Path(__file__).with_name("doubles.sh")
DOUBLED = """apt-cache apt-get choom chown df dpkg dpkg-query getconf getent id journalctl nice
    pinctrl setpriv sleep sync systemctl systemd-sysusers udevadm userdel"""
REAL = """bash cat chmod cmp cp cut date dirname env find flock grep gzip head install ln ls mkdir
    mktemp mv readlink rm sed sha1sum sha256sum sort tail tar tee touch tr xargs"""


class System:
    def __init__(self, folder):
        if sys.platform != "linux":
            pytest.skip("the installer is for Linux")
        self.root, self.clone, self.state = folder / "root", folder / "a clone", folder / "state"
        self.settings = self.root / "etc/scanstation/scanstation.toml"
        self.password = self.root / "etc/scanstation/password"
        self.boot_config = self.root / "boot/firmware/config.txt"
        self.history = self.root / "var/lib/scanstation/history.sqlite3"
        for name in (
            "opt",
            "var/tmp",
            "var/lib/dpkg/updates",
            "run/systemd/system",
            "usr/bin",
            "proc",
        ):
            (self.root / name).mkdir(parents=True)
        self.state.mkdir()

        shutil.copytree(ROOT / "systemd", self.clone / "systemd")
        example = self.clone / "systemd/scanstation.toml"
        example.write_text(example.read_text().replace('"/var/lib/', f'"{self.root}/var/lib/'))
        for name in "appliance/a.py", "decoder/a.py", "hw/a.py", "web/a.py", "README.md":
            (self.clone / name).parent.mkdir(exist_ok=True)
            (self.clone / name).touch()
        self.set_version("one")

        programs = self.root / "usr/bin"
        for name in (*DOUBLED.split(), "python3"):
            (programs / name).symlink_to(DOUBLES)
        for name in REAL.split():
            (programs / name).symlink_to(shutil.which(name))
        self.environment = {
            "PATH": str(programs),
            "SCANSTATION_TEST_ROOT": str(self.root),
            "STATE": str(self.state),
            "REAL_PYTHON": sys.executable,
            "CHECKOUT": str(ROOT),
            "OPENBLAS_NUM_THREADS": "1",
        }

    def set_version(self, version):
        (self.clone / "pyproject.toml").write_text(version)

    def given(self, name, value=""):
        (self.state / name).write_text(f"{value}\n")

    def run(self, *command):
        (self.state / "calls").write_text("")
        # Under nohup the hang-up is ignored, and a shell cannot trap what it inherits as ignored.
        command = "env", "--default-signal=HUP", *command
        return subprocess.run(command, env=self.environment, capture_output=True, text=True)

    def install(self, *flags, status=0):
        done = self.run(self.clone / "systemd/install.sh", *flags)
        assert done.returncode == status, done.stdout + done.stderr
        return done.stdout + done.stderr

    @property
    def calls(self):
        return (self.state / "calls").read_text().splitlines()

    @property
    def running(self):
        path = self.state / "running"
        return path.read_text().strip() if path.exists() else None

    def files(self):
        """Every file with its content, and every link with its target."""
        paths = [path for path in self.root.rglob("*") if path.is_symlink() or path.is_file()]
        return {
            str(path.relative_to(self.root)): (
                path.readlink() if path.is_symlink() else path.read_bytes()
            )
            for path in paths
            if path.suffix != ".lock"
        }

    def names_in(self, folder):
        return sorted(path.name for path in (self.root / folder).iterdir())


@pytest.fixture
def system(tmp_path):
    return System(tmp_path)


@pytest.fixture(scope="module")
def first_install(tmp_path_factory):
    """The system, and a copy of its folder that no test changes."""
    system = System(tmp_path_factory.mktemp("installed"))
    system.install()
    system.history.write_text("scan\n")
    system.set_version("two")
    copy = tmp_path_factory.mktemp("copy")
    return system, shutil.copytree(system.root.parent, copy, symlinks=True, dirs_exist_ok=True)


@pytest.fixture
def installed(first_install):
    """Version one is running and has stored a scan, and the clone has moved on to version two."""
    system, copy = first_install
    shutil.rmtree(folder := system.root.parent)  # The same folder, as an install holds its paths.
    shutil.copytree(copy, folder, symlinks=True)
    return system
