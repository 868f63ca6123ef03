"""docs/architecture.md names every package."""

import re

from tests.support.paths import ROOT

TOPS = "appliance", "hw", "web"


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
