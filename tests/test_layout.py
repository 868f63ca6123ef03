"""The tree stays small enough to read, and docs/architecture.md names all of it."""

import re
from collections import Counter

from tests.support.paths import ROOT

TOPS = "appliance", "hw", "web"


def test_no_package_has_more_than_ten_loose_modules():
    modules = (path for top in TOPS for path in (ROOT / top).rglob("[!_]*.py"))
    counts = Counter(str(path.parent.relative_to(ROOT)) for path in modules)
    assert counts
    assert {package: count for package, count in counts.items() if count > 10} == {}


def test_the_architecture_page_names_every_package_and_no_other():
    tree = re.search(r"```\n(.*?)```", (ROOT / "docs/architecture.md").read_text(), re.DOTALL)[1]
    named, top = set(), None
    for indent, name in re.findall(r"^( *)(\w+)/ ", tree, re.MULTILINE):
        top = top if indent else name
        named.add(f"{top}/{name}" if indent else name)
    for top in *TOPS, "decoder":
        packages = {f"{top}/{path.parent.name}" for path in (ROOT / top).glob("*/__init__.py")}
        assert packages <= named
    assert all((ROOT / name).is_dir() for name in named)
