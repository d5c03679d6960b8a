"""The node as DDP senders see it. Both subjects are read-only."""

import json

from node import __version__
from node.discovery.identity import PRODUCT, Identity
from node.plan import Plan
from protocols import ddp

MAX_PORTS = 24  # what always fits in one datagram, which is all that xLights reads


def reply(query: ddp.Query, plan: Plan, identity: Identity) -> bytes:
    if query.offset or query.subject not in (ddp.STATUS, ddp.CONFIG):
        return ddp.build_reply(query.subject, b"")
    body = {"status": _status(plan, identity)} if query.subject == ddp.STATUS else {"config": _config(plan, identity)}
    return ddp.build_reply(query.subject, json.dumps(body, separators=(",", ":")).encode())


def _status(plan: Plan, identity: Identity) -> dict[str, object]:
    product = {"man": PRODUCT, "mod": PRODUCT, "ver": __version__}
    return {**product, "name": plan.name, "mac": identity.mac.hex(":"), "push": True, "ntp": False}


def _config(plan: Plan, identity: Identity) -> dict[str, object]:
    first_offset = plan.settings.inputs.ddp.first_channel - 1
    ports = [
        # xLights reads the numbers as strings.
        {"port": str(port), "ts": "0", "l": str(each.pixels), "ss": str(first_offset + each.reads[0].start)}
        for port, each in enumerate(plan.outputs[:MAX_PORTS], 1)
    ]
    return {"ip": str(identity.address.ip), "nm": str(identity.address.netmask), "ports": ports}
