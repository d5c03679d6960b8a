"""`pixelnode setup` and the real usermod, on a whole system's files."""

import subprocess

from tests.support.boot_files import BOOKWORM, CMDLINE, GROUP, PASSWD
from tests.support.process import PIXELNODE


def test_the_nodes_user_joins_the_groups_of_a_card_and_leaves_only_those(tmp_path):
    group = GROUP.replace("dialout:x:20:tech", "dialout:x:20:tech,pixelnode")
    made = {"etc/passwd": PASSWD, "etc/group": group, "boot/firmware/config.txt": BOOKWORM}
    made |= {"boot/firmware/cmdline.txt": CMDLINE, "boot/config.txt": "This file has moved to /boot/firmware\n"}
    for name, text in made.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)

    def setup(*flags):
        return subprocess.check_output([PIXELNODE, "setup", "--root", tmp_path, "--yes", *flags], text=True)

    assert "+pixelnode joins spi" in setup()
    assert (tmp_path / "etc/group").read_text() == group.replace("spi:x:989:", "spi:x:989:pixelnode")
    assert (tmp_path / "boot/config.txt").read_text() == made["boot/config.txt"]
    assert "nothing to change" in setup()
    setup("--undo")
    assert {name: (tmp_path / name).read_text() for name in made} == made
