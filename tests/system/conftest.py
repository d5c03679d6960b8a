"""Tests that need root and other programs. Whatever they lack must show, so a skip is a failure here."""

import contextlib

import pytest

from tests.support import browser
from tests.support.venue import Venue


def _fail_if_skipped(report):
    if report.skipped:
        report.outcome = "failed"
        report.longrepr = f"a system test may not be skipped: {report.longrepr}"
        vars(report).pop("wasxfail", None)
    return report


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_runtest_makereport():
    return _fail_if_skipped((yield))


@pytest.hookimpl(wrapper=True, tryfirst=True)
def pytest_make_collect_report():
    return _fail_if_skipped((yield))


@pytest.fixture
def venue():
    with Venue() as network:
        yield network


@pytest.fixture(scope="module")
def chromium():
    with browser.chromium() as started:
        yield started


@pytest.fixture
def booth(chromium, tmp_path):
    with contextlib.ExitStack() as stack:
        booth = browser.Booth(*chromium, tmp_path, stack)
        yield booth
    assert booth.errors == []
