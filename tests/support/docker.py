"""The project's images, built from its Dockerfile on a base from mmdebstrap, and its Compose files. Needs root."""

import contextlib
import json
import secrets
import shutil
import subprocess
from pathlib import Path

from tests.support.venue import Host

CHECKOUT = Path(__file__).parents[2]


def run(*words, timeout_s=900):
    done = subprocess.run(list(map(str, words)), cwd=CHECKOUT, capture_output=True, text=True, timeout=timeout_s)
    assert done.returncode == 0, f"{words} ended with {done.returncode}: {done.stdout[-3000:]}{done.stderr[-3000:]}"
    return done.stdout.strip()


def docker(*words):
    return run("docker", *words)


def build(arch):
    """The build has this machine's network, for packages. No node runs in it."""
    run("docker/build-image", arch, image := f"pixelnode-test:{arch}", "PROFILE=quick")
    return image


def inspect(container):
    return json.loads(docker("inspect", container))[0]


def address_of(container):
    [network] = inspect(container)["NetworkSettings"]["Networks"].values()
    return network["IPAddress"] or "127.0.0.1"


@contextlib.contextmanager
def host_of(container):
    """A container's network, as a host that this thread and other programs can be on."""
    namespace = f"pixelnode-{secrets.token_hex(4)}"
    run("ip", "netns", "attach", namespace, inspect(container)["State"]["Pid"])
    try:
        yield Host(namespace, address_of(container))
    finally:
        run("ip", "netns", "delete", namespace)


@contextlib.contextmanager
def composed(file, services, folder, network=None):
    """Brings `file` up, with more keys for its `services` and its `network` made internal. Gives containers' names."""
    project, override = f"pn{secrets.token_hex(4)}", folder / "override.json"
    names = {name: f"{project}-{name}" for name in services}
    keys = {"services": {name: services[name] | {"container_name": names[name]} for name in names}}
    program = ["docker-compose"] if shutil.which("docker-compose") else ["docker", "compose"]
    compose = [*program, "-p", project, "-f", file, "-f", override]
    with contextlib.ExitStack() as stack:
        if network:
            options = {"com.docker.network.bridge.name": project}
            keys["networks"] = {network: {"internal": True, "driver_opts": options}}
            # Docker drops multicast even between the ports of an internal bridge. With this, nothing leaves it still.
            rule = ("DOCKER-USER", "-i", project, "-o", project, "-d", "224.0.0.0/4", "-j", "ACCEPT")
            run("iptables", "--wait", "--insert", *rule)
            stack.callback(run, "iptables", "--wait", "--delete", *rule)
        override.write_text(json.dumps(keys))
        stack.callback(run, *compose, "down", "--volumes", "--timeout=5")
        try:
            run(*compose, "up", "--detach", "--no-build")
            yield names
        except Exception as error:
            error.add_note(run(*compose, "logs", "--no-color", "--tail=30"))
            raise
