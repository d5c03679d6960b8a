from functools import partial

import pytest

from outputs.board import files
from tests.support.boards import Tree


@pytest.fixture
def board(tmp_path, monkeypatch):
    """Makes this machine a board; until it is called, a laptop."""
    monkeypatch.setattr(files, "ROOT", tmp_path / "root")
    return partial(Tree, tmp_path / "root")
