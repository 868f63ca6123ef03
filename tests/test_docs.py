"""The links of the manual, and the pages that the source names."""

import re

import pytest
from markdown_it import MarkdownIt

from tests.support.paths import ROOT

README = ROOT / "README.md"
PAGES = [README, *sorted((ROOT / "docs").glob("*.md"))]


def parse(page):
    return MarkdownIt().enable("table").parse(page.read_text(encoding="utf-8"))


def links(page):
    """The relative addresses of a page's links and pictures."""
    parts = (part for block in parse(page) for part in block.children or ())
    addresses = (part.attrGet("href") or part.attrGet("src") for part in parts)
    return [address for address in addresses if address and not re.match(r"\w+:", address)]


def anchors(page):
    """The anchors that GitHub gives a page's headings."""
    blocks = parse(page)
    titles = (blocks[at + 1] for at, block in enumerate(blocks) if block.type == "heading_open")
    return {re.sub(r"[^\w -]", "", title.content).lower().replace(" ", "-") for title in titles}


def resolves(address, origin):
    path, _, anchor = address.partition("#")
    target = origin.parent / path if path else origin
    return target.exists() and (not anchor or anchor in anchors(target))


@pytest.mark.parametrize("page", [*PAGES, ROOT / "CHANGELOG.md"], ids=lambda page: page.name)
def test_every_relative_link_and_anchor_resolves(page):
    assert [address for address in links(page) if not resolves(address, page)] == []


def test_the_readme_leads_to_every_page():
    assert {f"docs/{page.name}" for page in PAGES[1:]} <= set(links(README))


def test_the_pages_that_the_source_names_exist():
    named = {
        address
        for folder in ("appliance", "decoder", "hw", "systemd", "web")
        for path in (ROOT / folder).rglob("*")
        if path.suffix in {".py", ".sh", ".toml", ".service", ".html", ".js"}
        for address in re.findall(r"docs/[\w-]+\.md(?:#[\w-]+)?", path.read_text(encoding="utf-8"))
    }
    assert named
    assert [address for address in named if not resolves(address, README)] == []
