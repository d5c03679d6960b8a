import pytest

from tests.support import docker
from tests.system.conftest import pytest_make_collect_report, pytest_runtest_makereport  # noqa: F401


@pytest.fixture(scope="session")
def image():
    return docker.build(docker.run("dpkg", "--print-architecture"))
