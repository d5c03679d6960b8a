import subprocess
import sys
from pathlib import Path

import pytest


@pytest.fixture(scope="module")
def script():
    return subprocess.check_output(
        [sys.executable, "-m", "scripts.completion"], cwd=Path(__file__).parents[3], text=True
    )


@pytest.mark.parametrize(
    ("typed", "offered"),
    [
        ("se", "setup sequence send"),
        ("setup --u", "--undo"),
        ("fleet b", "backup"),
        ("export qlcplus node.toml --protocol s", "sacn"),
        ("check ", ""),
    ],
)
def test_bash_completes(script, typed, offered):
    words = " ".join(f"'{each}'" for each in typed.split(" "))
    ask = f"COMP_WORDS=(pixelnode {words}); COMP_CWORD={typed.count(' ') + 1}; _pixelnode; echo ${{COMPREPLY[*]}}"
    assert subprocess.check_output(["bash", "-c", script + ask], text=True).strip() == offered
