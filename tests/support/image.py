"""A container of the node's image."""

import base64
import contextlib

from tests.support.api import Api
from tests.support.console import Console
from tests.support.docker import docker
from tests.support.strip import random_picture
from tests.support.waiting import wait_for


@contextlib.contextmanager
def container(*words):
    """With only loopback."""
    name = docker("run", "--detach", "--network=none", "--read-only", *words)
    try:
        yield name
    except Exception as error:
        error.add_note(docker("logs", name))
        raise
    finally:
        docker("rm", "--force", "--volumes", name)


def check_that_it_lights(name, host):
    node, picture = Api(("127.0.0.1", 80), host), random_picture(1024)
    wait_for(node.answers, "the node", 120)
    node.access_code = docker("exec", name, "grep", "-oE", "[A-Z0-9]{4}-[A-Z0-9]{4}", "state.json")
    assert node.change((["outputs", 0, "gamma"], 1.0)) == 200
    with host.udp_socket() as udp:
        console = Console(udp, "sacn", "127.0.0.1")

        def is_lit():
            console.send(picture)
            return base64.b64decode(node.request("GET", "/api/v1/preview")[1]["outputs"][0]["rgb"]) == picture

        wait_for(is_lit, "the picture")
    assert "gamma = 1.0" in docker("exec", name, "cat", "/data/node.toml")
    return node
