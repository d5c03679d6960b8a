"""Debian's olad, on a venue's host."""

import contextlib
import re
import subprocess

from tests.support.process import Process
from tests.support.waiting import wait_for

# olad looks for devices only in /dev, so it gets a mount namespace in which $1 is /dev.
_WITH_OWN_DEV = """
for name in null urandom; do touch "$1/$name"; mount --bind "/dev/$name" "$1/$name"; done
mkdir "$1/pts"; mount --bind /dev/pts "$1/pts"
mount --rbind "$1" /dev
shift
exec "$@"
"""


@contextlib.contextmanager
def running(folder, host, settings, env=None):
    """Yield the process once it listens. `settings` has keys by plug-in; `folder`/dev is its /dev."""
    dev = folder / "dev"
    files = dev / "ola"  # `folder` may itself be under the /dev that is covered
    files.mkdir(parents=True)
    for plugin, keys in settings.items():
        (files / f"ola-{plugin}.conf").write_text("".join(f"{key} = {value}\n" for key, value in keys.items()))
    subprocess.run(["chown", "-R", "olad", dev], check=True)
    command = [
        *("unshare", "--mount", "sh", "-ec", _WITH_OWN_DEV, "sh", dev),
        *("setpriv", "--reuid=olad", "--regid=nogroup", "--clear-groups"),  # it refuses to run as root
        *("olad", "--config-dir=/dev/ola", "--no-http", "--no-register-with-dns-sd"),
    ]
    with Process(command, folder, host=host, env=env) as process:
        # A client starts an olad of its own if it finds none listening.
        wait_for(lambda: host.run("ss", "-Hltn", "sport = :9010"), "olad to listen")
        yield process


def device_number(host, text):
    """Of the device whose description has `text`."""

    def listed():
        listing = re.findall(r"^Device (\d+):(.*(?:\n .*)*)", host.run("ola_dev_info"), re.MULTILINE)
        return next((number for number, description in listing if text in description), None)

    return wait_for(listed, f"olad's device {text}")
