from tests.system.conftest import pytest_make_collect_report, pytest_runtest_makereport, venue  # noqa: F401
