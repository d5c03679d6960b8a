"""The OpenAPI document, made from the table of routes."""

import asyncio
from typing import Any

from node.base.product import VERSION
from node.services.web.routes import JSON, ROUTES, Access, Call, Content, Error, Route, route
from node.settings.schema import schema_of


@route("GET", "/api/v1/openapi.json")
async def get_openapi(call: Call) -> object:
    """This document."""
    return await asyncio.to_thread(_document)


def _document() -> dict[str, Any]:
    paths: dict[str, dict[str, Any]] = {}
    for each in ROUTES:
        paths.setdefault(each.path, {})[each.method.lower()] = _operation(each)
    return {
        "openapi": "3.1.0",
        "info": {"title": "pixelnode", "version": VERSION},
        "paths": paths,
        "components": {
            "securitySchemes": {each: {"type": "http", "scheme": "bearer"} for each in ("code", "staff_code")},
            "schemas": {"Error": schema_of(Error)},
        },
    }


def _operation(each: Route) -> dict[str, Any]:
    why_not = {JSON: {"schema": {"$ref": "#/components/schemas/Error"}}}
    error = {"description": "Why not, and what to do.", "content": why_not}
    done = {"description": "Done.", "content": _content(each.gives)}
    operation: dict[str, Any] = {
        "operationId": each.handler.__name__,
        "description": " ".join((each.handler.__doc__ or "").split()),
        "responses": {"200": done, "default": error},
    }
    if each.access is not Access.OPEN:
        operation["description"] += f" It {each.access.value}."
    if each.access in (Access.CODE, Access.CHANGE, Access.RELAYED):
        operation["security"] = [{"code": []}]
    elif each.access is Access.STAFF:
        operation["security"] = [{"staff_code": []}]
    if "{name}" in each.path:
        operation["parameters"] = [{"name": "name", "in": "path", "required": True, "schema": {"type": "string"}}]
    if each.takes:
        operation["requestBody"] = {"required": True, "content": _content(each.takes)}
    return operation


def _content(body: Content) -> dict[str, Any]:
    return {body: {"schema": {"type": "string"}}} if isinstance(body, str) else {JSON: {"schema": schema_of(body)}}
