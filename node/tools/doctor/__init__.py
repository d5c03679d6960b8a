"""What `pixelnode doctor` looks at. It sends nothing onto the network and disturbs no running node.

A check is a function that takes a Visit and yields verdicts. To add one, write it and name it in CHECKS.
"""

from collections.abc import Callable, Iterable

from node.tools.doctor import devices, network, ports, xlights
from node.tools.doctor.visit import Verdict, Visit, problem
from outputs.findings import Finding

CHECKS: dict[str, Callable[[Visit], Iterable[Verdict]]] = {
    "settings": devices.settings,
    "drivers": devices.drivers,
    "outputs": devices.outputs,
    "devices": devices.unassigned,
    "bridges": devices.bridges,
    "ports": ports.ports,
    "xlights": xlights.port_80,
    "node": ports.running_node,
    "interfaces": network.links,
    "multicast": network.joins,
    "buffer": network.receive_buffer,
}


def examine(visit: Visit) -> list[tuple[str, Verdict]]:
    """Each verdict with its check's name. A finding that two checks make is told once."""
    verdicts: dict[object, tuple[str, Verdict]] = {}
    for name, check in CHECKS.items():
        try:
            for verdict in check(visit):
                verdicts.setdefault(verdict.finding, (name, verdict))
        except Exception as error:  # one broken check, or plug-in, must not hide what the others find
            finding = Finding("check_failed", f"The {name} check failed: {error!r}.", "Report this as a bug.")
            verdicts[finding] = (name, problem(finding))
    return list(verdicts.values())
