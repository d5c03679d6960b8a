"""OLA's responder tests, which `make test-rdm` fetches into the folder RDM_SUITE."""

import os
import re
import sys
from pathlib import Path

import pytest

from tests.support.rdm import UNIVERSE, controlled
from tests.support.reception import settings
from tests.support.venue import Venue


@pytest.mark.parametrize("pixels", [(50,), (50, 1024)], ids=["one output", "two in a universe, one of them longer"])
def test_no_responder_test_fails(pixels, tmp_path):
    python = Path(os.environ["RDM_SUITE"], "python")
    text = settings(*pixels, keys="[inputs.artnet]\nallow_readdress = true\n")
    with Venue() as venue, controlled(venue, tmp_path, text) as (_, desk, uids):
        suite = python / "ola/testing/rdm/rdm_responder_test.py"
        words = "env", f"PYTHONPATH={python}", sys.executable, suite, "-u", UNIVERSE, "--skip-check", uids[-1]
        said = desk.run("sh", "-c", '"$@" 2>&1', "sh", *words, timeout_s=300)
    print(said[said.find("-- Summary") :] if "-- Summary" in said else said)
    # Its exit status is 0 whatever fails.
    counts = re.search(r"tests run, (\d+) passed, 0 failed, 0 broken", said)
    assert counts and int(counts[1]) > 300, said
