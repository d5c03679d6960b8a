"""The files of a release. `make test-dist` builds them first."""

import subprocess

from node.base.product import VERSION
from tests.support import guides
from tests.support.docker import CHECKOUT, docker, host_of
from tests.support.image import check_that_it_lights, container

DIST = CHECKOUT / "dist"


def test_every_file_has_its_checksum():
    checked = subprocess.check_output(["sha256sum", "--check", "SHA256SUMS"], cwd=DIST, text=True)
    endings = ["_amd64.deb", "_arm64.deb", "_x86_64.whl", "_aarch64.whl", ".uf2", "-image.tar.gz", ".yaml", ".rules"]
    assert [checked.count(f"{each}: OK") for each in endings] == [1] * len(endings)


def test_the_arm64_image_loads_as_the_guide_says_and_lights_a_picture():
    docker("image", "rm", "pixelnode", f"pixelnode:{VERSION}")
    subprocess.run(guides.commands("docker")[0].removeprefix("sudo "), shell=True, cwd=DIST, check=True)
    with container("pixelnode") as name, host_of(name) as host:
        assert docker("exec", name, "uname", "-m") == "aarch64"
        check_that_it_lights(name, host)
