import contextlib
import subprocess

from tests.support.process import Node
from tests.support.reception import settings


def test_a_full_disk_leaves_file_and_node_as_they_were(venue, tmp_path):
    (disk := tmp_path / "disk").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=256k", "none", disk], check=True)
    try:
        with Node(settings(10), disk, host=venue.add_host()) as node:
            with contextlib.suppress(OSError):
                (disk / "filler").write_bytes(bytes(1 << 20))
            status, answer, _ = node.request(
                "PATCH", "/api/v1/config", [{"path": ["outputs", 0, "pixels"], "value": 5}]
            )
            assert (status, answer["remedy"]) == (507, "Free some space on its disk, and try again.")
            assert (node.file.read_text(), node.output("out0")["pixels"]) == (settings(10), 10)
            (disk / "filler").unlink()
            assert node.change((["outputs", 0, "pixels"], 5)) == 200
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)
