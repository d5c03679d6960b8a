"""Writes the settings' JSON Schema, and the tables of docs/reference/, from the code: `make reference`."""

import json
from pathlib import Path

from node.cli.chips import Table, clocked_table, single_wire_table
from node.services.web.routes import Access, Route
from node.services.web.server import ROUTES
from node.settings.model import Settings
from node.settings.schema import schema_of
from scripts.reference_commands import commands
from scripts.reference_limits import limits

ROOT = Path(__file__).resolve().parents[1]
MARK = "<!-- `make reference` writes the rest of this page. -->\n"


def generated() -> dict[Path, str]:
    schema = {"$schema": "https://json-schema.org/draft/2020-12/schema", "title": "pixelnode", **schema_of(Settings)}
    rests = {
        ROOT / "docs/reference/settings.md": tables(schema, "", "Top level"),
        ROOT / "docs/reference/api.md": routes(),
        ROOT / "docs/reference/commands.md": f"\n## Arguments\n{commands()}",
        ROOT / "docs/reference/chips.md": chips(),
        ROOT / "docs/reference/limits.md": limits(),
    }
    return {
        ROOT / "config/pixelnode.schema.json": json.dumps(schema, indent=2, ensure_ascii=False) + "\n",
        **{page: page.read_text().partition(MARK)[0] + MARK + rest for page, rest in rests.items()},
    }


def chips() -> str:
    single_wire, clocked = markdown(single_wire_table()), markdown(clocked_table())
    return f"\n## All chips\n\nWith one data line:\n\n{single_wire}\nWith a clock line too:\n\n{clocked}"


def markdown(table: Table) -> str:
    heading, rows = table
    return "".join(f"| {' | '.join(map(str, row))} |\n" for row in (heading, ["---"] * len(heading), *rows))


def routes() -> str:
    legend = "".join(f"- **{each.name.lower()}** {each.value}.\n" for each in Access if each is not Access.OPEN)
    rows = "".join(map(route_row, sorted(ROUTES, key=lambda each: each.path)))
    return f"\n## Routes\n\n{legend}\n| Method | Route | Access | Body | Does |\n|---|---|---|---|---|\n{rows}"


def route_row(route: Route) -> str:
    keys = [key for key in getattr(route.takes, "model_fields", ()) if key != "root"]
    body = "the settings" if route.takes is Settings else ", ".join(f"`{key}`" for key in keys)
    body = body or (route.takes if isinstance(route.takes, str) else "JSON" * bool(route.takes))
    does = " ".join(route.handler.__doc__.split())
    return f"| {route.method} | `{route.path}` | {route.access.name.lower()} | {body} | {does} |\n"


def tables(schema: dict, path: str, heading: str) -> str:
    rows, below = "", ""
    for key, field in schema["properties"].items():
        if "properties" in field:
            below += tables(field, f"{path}{key}.", f"`[{path}{key}]`")
        elif "properties" in field.get("items", {}):
            below += tables(field["items"], f"{path}{key}.", f"`[[{path}{key}]]`")
        else:
            default = f"`{json.dumps(field['default'])}`" if "default" in field else ""
            default = "required" if key in schema["required"] else default
            rows += f"| `{key}` | {values(field)} | {default} | {field['description']} |\n"
    return f"\n## {heading}\n\n| Key | Values | Default | Meaning |\n|---|---|---|---|\n{rows}{below}"


def values(field: dict) -> str:
    if "anyOf" in field:
        return f"{values(field['anyOf'][0])}, or one a colour"
    if words := field.get("enum", field.get("examples")):
        return ", ".join(words) if len(words) <= 6 else f"{', '.join(words[:3])}, …"
    if "minimum" in field:
        if step := field.get("multipleOf", field["minimum"] == field["maximum"]):
            return ", ".join(map(str, range(field["minimum"], field["maximum"] + 1, step)))
        return f"{field['minimum']} to {field['maximum']}"
    if "items" in field:
        most = "up to " * (field.get("minItems") != field["maxItems"])
        return f"{most}{field['maxItems']} × {values(field['items'])}"
    return {"string": f"text, to {field.get('maxLength')} characters", "boolean": "true, false"}.get(
        field["type"], "table"
    )


if __name__ == "__main__":
    for file, text in generated().items():
        file.write_text(text)
