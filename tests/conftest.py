import os

import pytest
from hypothesis import HealthCheck, settings

# Hundreds of tests start pixelnode, which takes twice as long when it has to compile its sources each time.
os.environ.pop("PYTHONDONTWRITEBYTECODE", None)

settings.register_profile(
    "seeded", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "fuzz", settings.get_profile("seeded"), derandomize=False, max_examples=10_000, print_blob=True
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def own_state_folder(monkeypatch, tmp_path):
    """The default one would be shared with other tests, and with the user's own node."""
    monkeypatch.setenv("XDG_STATE_HOME", str(tmp_path / "state-home"))
