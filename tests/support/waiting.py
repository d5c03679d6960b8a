"""Waiting for a condition, which tests do instead of sleeping."""

import time


def wait_for(condition, what, timeout_s=30):
    """Return the first true result of `condition()`. `what` names it, as text or as a function that gives text."""
    deadline = time.monotonic() + timeout_s
    while not (result := condition()):
        if time.monotonic() > deadline:
            raise TimeoutError(f"waited {timeout_s} s for {what() if callable(what) else what}")
        time.sleep(0.02)
    return result
