"""The OpenAPI document, made from the table of routes."""

import asyncio
from typing import Any

from node import __version__
from node.services.web.answers import ERROR, TEXT
from node.services.web.routes import JSON, ROUTES, Access, Call, Content, Route, route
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
        "info": {"title": "pixelnode", "version": __version__},
        "paths": paths,
        "components": {"securitySchemes": {"code": {"type": "http", "scheme": "bearer"}}, "schemas": {"Error": ERROR}},
    }


def _operation(each: Route) -> dict[str, Any]:
    error = {"description": "Why not, and what to do.", "content": _content({"$ref": "#/components/schemas/Error"})}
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
    if each.takes:
        operation["requestBody"] = {"required": True, "content": _content(each.takes)}
    return operation


def _content(body: Content) -> dict[str, Any]:
    if isinstance(body, str):
        return {body: {"schema": TEXT}}
    return {JSON: {"schema": body if isinstance(body, dict) else schema_of(body)}}
