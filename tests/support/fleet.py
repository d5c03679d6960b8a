"""What a node says of itself to the others."""

from node.tools.fleet.summary import Summary
from outputs.findings import Finding

IDLE = Summary(
    run_id="1",
    name="a",
    version="0.1.0",
    health="ok",
    fps=1,
    outputs=1,
    pixels=1,
    locked=False,
    identifying=False,
    protocols=[],
    findings=[Finding("code", "Cause.", "Remedy.")],
    patch={},
)


def idle(**changes):
    return IDLE.model_copy(update=changes)
