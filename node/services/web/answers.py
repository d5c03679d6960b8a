"""The JSON Schema of what the routes answer. A later release may add keys to any of them."""

from node.settings.schema import Schema

TEXT, WHOLE, NUMBER, SWITCH = ({"type": each} for each in ("string", "integer", "number", "boolean"))
OBJECT: Schema = {"type": "object"}


def _table(**keys: Schema) -> Schema:
    return {"type": "object", "properties": keys, "required": list(keys)}


def _many(each: Schema) -> Schema:
    return {"type": "array", "items": each}


def _or_null(schema: Schema) -> Schema:
    return {"anyOf": [schema, {"type": "null"}]}


def _one_of(*words: str) -> Schema:
    return {"enum": list(words)}


_PROTOCOL = _one_of("sacn", "artnet", "ddp")
_FINDING = {"code": TEXT, "message": TEXT, "remedy": TEXT}
_SENDER = {"protocol": _PROTOCOL, "address": TEXT, "name": TEXT, "priority": WHOLE, "rate_hz": NUMBER}
_SENDER |= {"packets": WHOLE, "gaps": WHOLE, "in_control": SWITCH}
_OUTPUT = _table(
    name=TEXT,
    state=_one_of("ok", "fault"),
    signal=_one_of("whole", "part", "none"),
    fps=WHOLE,
    frames_sent=WHOLE,
    frames_skipped=WHOLE,
    max_fps=NUMBER,
    pixels=WHOLE,
    current_a=NUMBER,
    max_current_a=_or_null(NUMBER),
    power_scale=NUMBER,
    limiting=SWITCH,
)
_UPLOAD = _table(time=NUMBER, address=TEXT, accepted=SWITCH, message=TEXT, notes=_many(TEXT), count=WHOLE)
_INPUT = _table(port=WHOLE, dropped=OBJECT | {"additionalProperties": WHOLE}, kernel_drops=WHOLE)
_DROP = _table(protocol=_PROTOCOL, reason=TEXT, address=TEXT, number=_or_null(WHOLE), packets=WHOLE)
_FIX = _table(label=TEXT, changes=_many(_table(path=_many({"type": ["string", "integer"]}), value={})))
_MEMBER = {"name": TEXT, "health": TEXT, "findings": _many(_table(**_FINDING))}
_ANSWERING = {"version": TEXT, "fps": WHOLE, "outputs": WHOLE, "pixels": WHOLE, "locked": SWITCH}
_ANSWERING |= {"identifying": SWITCH, "protocols": _many(_PROTOCOL)}
_LISTED = _table(**_MEMBER, address=TEXT, is_self=SWITCH)

STATUS = _table(
    name=TEXT,
    version=TEXT,
    uptime_s=NUMBER,
    outputs=_many(_OUTPUT),
    supplies=_many(_table(name=TEXT, outputs=_many(TEXT), current_a=NUMBER, max_current_a=NUMBER)),
    locked=SWITCH,
    master=_table(level=WHOLE, blackout=SWITCH),
    test=_or_null(_table(pattern=TEXT, outputs=_many(TEXT), seconds_left=NUMBER)),
    addresses=_many(TEXT),
    settings=_table(file=TEXT, etag=TEXT, web_port=WHOLE),
    xlights=_table(allow_upload=SWITCH, window_seconds_left=NUMBER, uploads=_many(_UPLOAD)),
    dimmer_percent=NUMBER,
    sources=_many(_table(**_SENDER, synced=SWITCH)),
    universes=_many(
        _table(sacn=_or_null(WHOLE), artnet=_or_null(WHOLE), streams=_many(_table(**_SENDER, merging=SWITCH)))
    ),
    inputs=OBJECT | {"additionalProperties": _INPUT},
    recent_drops=_many(_DROP),
    findings=_many(_table(**_FINDING, fix=_or_null(_FIX))),
)
EVENTS = _table(events=_many(_table(time=NUMBER, level=TEXT, message=TEXT)))
HISTORY = _table(outputs=_many(_table(name=TEXT, fps=_many(WHOLE), current_a=_many(NUMBER))))
PREVIEW = _table(outputs=_many(_table(name=TEXT, rgb=TEXT | {"contentEncoding": "base64"})))
HEALTH = _table(health=_one_of("ok", "degraded", "stuck"), outputs=_many(TEXT))
SUMMARY = _table(**_MEMBER, **_ANSWERING, run_id=TEXT, patch=OBJECT | {"additionalProperties": _many(_many(WHOLE))})
FLEET = _table(
    nodes=_many(_LISTED | {"properties": _LISTED["properties"] | _ANSWERING}), warnings=_many(_table(**_FINDING))
)
TARGETS = _many(_table(targets=_many(TEXT), labels=_table(node=TEXT)))
ERROR = _table(**_FINDING)
ERROR["properties"]["problems"] = _many(_table(path={"type": "array"}, key=TEXT, cause=TEXT, remedy=TEXT))
