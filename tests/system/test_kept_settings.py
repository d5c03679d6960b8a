"""`pixelnode run` with no file. It listens on every interface, so it runs in a venue."""

from tests.support.process import Node
from tests.support.waiting import wait_for

PIXELS = (["outputs", 0, "pixels"], 7)


def test_what_is_saved_is_there_at_the_next_start(venue, tmp_path):
    host = venue.add_host()
    with Node(None, tmp_path, host=host) as node:
        wait_for(lambda: f"Settings {tmp_path / 'node.toml'}\n" in node.log(), "the file's name")
        assert node.change(PIXELS) == 200
    with Node(None, tmp_path, host=host) as node:
        assert node.output("virtual")["pixels"] == 7


def test_a_state_folder_that_cannot_be_written_refuses_a_change_and_does_not_stop_the_node(venue, tmp_path):
    (tmp_path / "file").touch()
    env = {"STATE_DIRECTORY": str(tmp_path / "file/state"), "PIXELNODE_ACCESS_CODE": "DEMO"}
    with Node(None, tmp_path, host=venue.add_host(), env=env) as node:
        wait_for(lambda: "node.toml cannot be written" in node.log(), "the warning")
        change = [{"path": PIXELS[0], "value": PIXELS[1]}]
        assert node.request("PATCH", "/api/v1/config", change, code="DEMO")[0] == 507
        assert node.output("virtual")["pixels"] == 1024
