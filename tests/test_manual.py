import ast
import re
from functools import cache
from html import unescape
from pathlib import Path

import pytest

from node.services.web.manual import page

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
PAGES = sorted(DOCS.rglob("*.md"))


@cache
def attributes(file, names):
    return [unescape(each) for each in re.findall(rf' (?:{names})="([^"]*)"', page(file.read_text()))]


def links(file):
    """To a file and an anchor. Those of the frame around a page begin with a slash."""
    parted = [each.partition("#") for each in attributes(file, "href|src") if not re.match("https?:|/", each)]
    return [((file.parent / path).resolve() if path else file, anchor) for path, _, anchor in parted]


@pytest.mark.parametrize("file", [ROOT / "README.md", ROOT / "CHANGELOG.md", *PAGES], ids=lambda path: path.name)
def test_every_link_leads_to_a_file_and_to_one_heading_in_it(file):
    for target, anchor in links(file):
        assert target.exists()
        assert not anchor or attributes(target, "id").count(anchor) == 1, f"{target.name}#{anchor}"


def test_the_manual_links_to_no_file_that_the_node_does_not_serve():
    outside = [(file.name, target.name) for file in PAGES for target, _ in links(file) if DOCS not in target.parents]
    assert outside == []


def test_the_contents_name_every_page_and_every_picture_is_shown():
    assert set(PAGES) - {target for target, _ in links(DOCS / "README.md")} == {DOCS / "README.md"}
    shown = {target for file in (ROOT / "README.md", *PAGES) for target, _ in links(file)}
    assert set(DOCS.glob("pictures/*")) - shown == set()


def test_the_web_ui_links_only_to_pages_that_exist():
    web = ROOT / "node/services/web"
    text = "".join(file.read_text() for file in (web / "manual.html", *web.glob("static/**/*.js")))
    found = re.findall(r"/manual/([\w/-]+\.md)(?:#([\w-]+))?", text)
    assert found
    for path, anchor in found:
        assert (DOCS / path).exists()
        assert not anchor or anchor in attributes(DOCS / path, "id")


def test_the_page_of_findings_has_every_code_that_the_node_gives_and_no_other():
    trees = [ast.parse(file.read_text()) for folder in ("node", "outputs") for file in (ROOT / folder).rglob("*.py")]
    parts = [part for tree in trees for part in ast.walk(tree)]
    makers = ("Finding", "Fault", "Logged", "Symptom")
    firsts = [each.args[0] for each in parts if isinstance(each, ast.Call) and getattr(each.func, "id", "") in makers]
    given = {each.value for each in firsts if isinstance(each, ast.Constant)} - {"ok"}
    listed = set(re.findall(r"^### `(\w+)`$", (DOCS / "reference/findings.md").read_text(), re.MULTILINE))
    assert len(given) > 100
    assert given - listed == set()
    assert listed - {each.value for each in parts if isinstance(each, ast.Constant)} == set()
