import re

import pytest

from node.settings.plan import load
from scripts.reference import ROOT, generated


def test_the_schema_and_the_key_tables_match_the_model():
    assert [file.name for file, text in generated().items() if file.read_text() != text] == [], "run make reference"


@pytest.mark.parametrize("example", sorted(ROOT.glob("config/*.toml")), ids=lambda path: path.name)
def test_every_example_is_valid_and_reaches_30_fps(example):
    assert min(output.max_fps for output in load(example).outputs) >= 30


@pytest.mark.parametrize("page", [ROOT / "README.md", *sorted(ROOT.glob("docs/**/*.md"))], ids=lambda path: path.name)
def test_links_between_pages_lead_somewhere(page):
    targets = re.findall(r"\]\((?!https?:|#)([^)#]+)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
