"""A node's HTTP API, as the tests ask it."""

import contextlib
import http.client
import json


class Api:
    """Of the node at `web`, an address and a port, asked from a venue's `host` or else from this machine."""

    access_code = "DEMO"  # as in docker/demo

    def __init__(self, web, host=None):
        self._web, self._host = web, host

    def answers(self):
        with contextlib.suppress(OSError):
            return self.status()

    def request(self, method, path, body=None, *, code=True, source="", **headers):
        """The status, the answer (parsed, if JSON) and its headers. `code=True` sends the right access code."""
        if code is True:
            code = self.access_code if method != "GET" else None
        headers = {key.replace("_", "-"): value for key, value in headers.items()}
        headers |= {"Authorization": f"Bearer {code}"} if code else {}
        with (
            self._host.inside() if self._host else contextlib.nullcontext(),
            contextlib.closing(http.client.HTTPConnection(*self._web, 15, (source, 0))) as connection,
        ):
            connection.request(method, path, json.dumps(body) if isinstance(body, dict | list) else body, headers)
            response = connection.getresponse()
            answer = response.read()
        is_json = response.headers.get_content_type() == "application/json"
        return response.status, json.loads(answer) if is_json else answer, response.headers

    def change(self, *changes):
        """PATCHes the settings with (path, value) pairs, and returns the status."""
        return self.request("PATCH", "/api/v1/config", [{"path": path, "value": value} for path, value in changes])[0]

    def status(self):
        status, answer, _ = self.request("GET", "/api/v1/status")
        assert status == 200, answer
        return answer

    def findings(self):
        return [each["code"] for each in self.status()["findings"]]

    def output(self, name):
        """One output's part of the status."""
        return {output["name"]: output for output in self.status()["outputs"]}[name]
