import pytest

from node.settings.plan import load
from scripts.reference import ROOT, generated


def test_the_schema_and_the_generated_tables_match_the_code():
    assert [file.name for file, text in generated().items() if file.read_text() != text] == [], "run make reference"


@pytest.mark.parametrize("example", sorted(ROOT.glob("config/*.toml")), ids=lambda path: path.name)
def test_every_example_is_valid_and_reaches_30_fps(example):
    assert min(output.max_fps for output in load(example).outputs) >= 30
