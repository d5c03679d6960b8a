import subprocess

from tests.support.process import Node
from tests.support.reception import settings
from tests.support.sequences import fseq
from tests.support.waiting import wait_for

SMALL, LARGE = (fseq([bytes(30_000)] * frames, compression="none") for frames in (1, 100))


def test_a_disk_that_is_too_small_or_read_only_keeps_the_old_file(venue, tmp_path):
    def put(content):
        return node.request("PUT", "/api/v1/sequences/a.fseq", content)[1].get("code")

    (disk := tmp_path / "shows").mkdir()
    subprocess.run(["mount", "-t", "tmpfs", "-o", "size=32m", "none", disk], check=True)
    try:
        with Node(settings(10), tmp_path, host=venue.add_host()) as node:
            assert [put(SMALL), put(LARGE), put(iter([LARGE]))] == [None, "disk_full", "disk_full"]
            subprocess.run(["mount", "-o", "remount,ro", disk], check=True)
            assert put(SMALL) == "bad_folder"
            node.request("GET", "/api/v1/sequences")
            wait_for(lambda: "folder_read_only" in node.findings(), "the finding")
            assert {each.name: each.read_bytes() for each in disk.iterdir()} == {"a.fseq": SMALL}
            assert node.request("PUT", "/api/v1/play", {"name": "a"})[0] == 200
    finally:
        subprocess.run(["umount", "--lazy", disk], check=True)
