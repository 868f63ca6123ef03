"""The project as users get it: built, and installed outside the checkout."""

import ast
import json
import os
import re
import shutil
import subprocess
import sys
import sysconfig
import threading
import tomllib
import urllib.request
import zipfile
from importlib import metadata

import pytest

from hw.sim.counter import PRODUCTS
from tests.support.devices import TEXT, bars, write_video
from tests.support.paths import ROOT

PACKAGES = ("appliance", "decoder", "hw", "web")
PIP = [sys.executable, "-m", "pip", "--disable-pip-version-check"]
OFFLINE = ["--no-index", "--no-deps"]
# Seconds, with room for compiling the decoder on a slow machine.
DEADLINE = 1200


def run(*command, **options):
    done = subprocess.run(command, capture_output=True, text=True, timeout=DEADLINE, **options)
    assert done.returncode == 0, done.stdout + done.stderr
    return done


def contents(wheel):
    """The files of a wheel, less its metadata."""
    with zipfile.ZipFile(wheel) as archive:
        return {name: archive.read(name) for name in archive.namelist() if "dist-info" not in name}


def lend_kernels(site):
    """Those of the sub-packages. The station must still compile the rest, which takes seconds."""
    for kernel in (ROOT / "decoder").glob("*/**/__pycache__/*.kernel"):
        if (copy := site / kernel.relative_to(ROOT)).parents[1].is_dir():
            copy.parent.mkdir(exist_ok=True)
            shutil.copy(kernel, copy)


@pytest.fixture(scope="module")
def source(tmp_path_factory):
    """A copy of the checkout, so that building leaves nothing in the real one."""
    copy = tmp_path_factory.mktemp("source")
    for folder in (*PACKAGES, "tests"):
        shutil.copytree(ROOT / folder, copy / folder, ignore=shutil.ignore_patterns("__py*", ".*"))
    for name in ("pyproject.toml", "README.md", ".gitignore"):
        shutil.copy(ROOT / name, copy)
    return copy


@pytest.fixture(scope="module")
def wheel(source, tmp_path_factory):
    """Built by way of the source archive, so a file that is missing from that is missed too."""
    folder = tmp_path_factory.mktemp("dist")
    build = [sys.executable, "-m", "build", "--no-isolation", "--outdir", folder, source]
    # setuptools warns of this variable, which is the user's and not the project's.
    done = run(*build, cwd=folder, env=os.environ | {"PYTHONDONTWRITEBYTECODE": ""})
    assert not re.findall(r"(?i).*warning.*", done.stdout + done.stderr)
    (built,) = folder.glob("*.whl")
    return built


@pytest.fixture(scope="module")
def installed(wheel, tmp_path_factory):
    """The command in a new environment, and the options that start it away from the checkout."""
    home = tmp_path_factory.mktemp("home")
    run(sys.executable, "-m", "venv", "--without-pip", home / "env")
    run(*PIP, "--python", home / "env/bin/python", "install", *OFFLINE, wheel, cwd=home)
    # The dependencies are borrowed. The editable install is not: .pth files do not nest.
    (site,) = home.glob("env/lib/python*/site-packages")
    borrowed = {sysconfig.get_path("purelib"), *(p for p in sys.path if p.endswith("-packages"))}
    (site / "borrowed.pth").write_text("\n".join(sorted(borrowed, key=sys.path.index)))
    lend_kernels(site)
    environment = {"HOME": str(home), "PATH": os.defpath}
    return home / "env/bin/scanstation", {"cwd": home, "env": environment}


def test_the_wheel_holds_every_file_of_the_packages_and_no_other(source, wheel):
    files = [path for name in PACKAGES for path in (source / name).rglob("*") if path.is_file()]
    assert set(contents(wheel)) == {path.relative_to(source).as_posix() for path in files}


@pytest.mark.skipif(not shutil.which("git"), reason="needs git")
def test_a_git_url_gives_the_same_files(source, wheel, tmp_path):
    clean = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    options = {"cwd": source, "env": {**clean, "GIT_CONFIG_GLOBAL": os.devnull}}
    run("git", "init", **options)
    run("git", "add", ".", **options)
    run("git", "-c", "user.name=test", "-c", "user.email=", "commit", "-m", "test", **options)
    url = f"git+{source.as_uri()}"
    run(*PIP, "wheel", *OFFLINE, "--no-build-isolation", "-w", tmp_path, url, **options)
    assert contents(tmp_path / wheel.name) == contents(wheel)


def test_every_imported_library_is_declared():
    imported = set()
    for path in (path for name in PACKAGES for path in (ROOT / name).rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Import):
                imported.update(alias.name.partition(".")[0] for alias in node.names)
            elif isinstance(node, ast.ImportFrom) and not node.level:
                imported.add(node.module.partition(".")[0])
    from_apt = {"lgpio", "libcamera", "picamera2"}
    modules = imported - {*PACKAGES, *sys.stdlib_module_names, *from_apt}
    providers = metadata.packages_distributions()
    needed = {providers[module][0].lower().replace("_", "-") for module in modules}
    project = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]
    extras = project["optional-dependencies"]
    for_users = [line for name in extras.keys() - {"bench", "dev"} for line in extras[name]]
    assert needed <= {re.match(r"[\w-]+", line)[0] for line in project["dependencies"] + for_users}


def test_the_installed_station_scans_a_clip(installed, tmp_path):
    command, options = installed
    clip = write_video(tmp_path / "clip.mp4", [bars(size=(640, 480))] * 10)
    station = run(command, "run", "--source", clip, "--port", "0", **options)
    assert [json.loads(line)["text"] for line in station.stdout.splitlines()] == [TEXT]
    assert "compiling the decoder" in station.stderr
    assert "the compiler ended" not in station.stderr
    assert run(command, "history", **options).stdout == station.stdout


def test_the_installed_demo_scans_and_serves_its_page(installed):
    command, options = installed
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    with subprocess.Popen([command, "demo", "--port", "0"], **pipes, **options) as demo:
        deadline = threading.Timer(DEADLINE, demo.kill)
        deadline.start()
        try:
            url = next(m[0] for line in demo.stderr if (m := re.search(r"http://\S+", line)))
            assert json.loads(demo.stdout.readline())["text"] in {p.text for p in PRODUCTS}
            fetch = urllib.request.build_opener(urllib.request.ProxyHandler({})).open
            with fetch(url) as page:
                assets = re.findall(r'(?:href|src)="/?(static/[^"]+)"', page.read().decode())
            assert assets
            for asset in assets:
                with fetch(f"{url.rstrip('/')}/{asset}") as reply:
                    assert reply.read()
        finally:
            demo.terminate()
            demo.wait()
            deadline.cancel()
    assert demo.returncode == 0
