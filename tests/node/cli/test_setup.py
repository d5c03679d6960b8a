"""`pixelnode setup`, on files as the Pi's images have them, and as users leave them."""

import contextlib
import io
import os

import pytest
from hypothesis import given
from hypothesis import strategies as st

from node.cli import main
from node.tools.setup import edits
from outputs.board import files
from outputs.board.clocks import core_clock
from outputs.board.models import PIS, this_board
from tests.support.boards import Tree
from tests.support.boot_files import BOOKWORM, BULLSEYE, CMDLINE

BUFSIZ = "spidev.bufsiz=65536"
SPI = "[all]\ndtparam=spi=on\n"


def block(lines):
    return f"\n{edits.BEGIN}\n{lines}{edits.END}\n"


def steady(section, mhz):
    return f"[{section}]\ncore_freq={mhz}\ncore_freq_min={mhz}\n"


class Pi:
    def __init__(self, root, capsys, monkeypatch):
        self.root, self._capsys, self._monkeypatch = root, capsys, monkeypatch

    def be(self, board, config=BOOKWORM, cmdline=CMDLINE):
        tree = Tree(self.root, board, config=config, bufsiz=4096)
        self.config, self.cmdline = (
            self.root / "boot/firmware/config.txt",
            tree.write("boot/firmware/cmdline.txt", cmdline),
        )
        self._monkeypatch.setattr(files, "ROOT", self.root)
        return tree

    def setup(self, *flags, typed=""):
        self._monkeypatch.setattr("sys.stdin", io.StringIO(typed))
        return main(["setup", *map(str, flags)]), "".join(self._capsys.readouterr())

    def disk(self):
        return {each: each.read_bytes() for each in self.root.glob("boot/**/*") if each.is_file()}


@pytest.fixture
def pi(tmp_path, capsys, monkeypatch):
    return Pi(tmp_path / "pi", capsys, monkeypatch)


@pytest.mark.parametrize("image", [BULLSEYE, BOOKWORM])
@pytest.mark.parametrize(
    ("board", "lines"),
    [
        ("pi3", SPI + steady("pi3", 250) + "[all]\n"),
        ("zero2", SPI + steady("pi0", 250) + "[all]\n"),
        ("pi4", SPI + steady("pi4", 500) + "[all]\n"),
        ("pi5", SPI),
    ],
)
def test_a_fresh_image_is_prepared_once_and_can_be_put_back(pi, board, lines, image):
    pi.be(board, image)
    before, inode = pi.disk(), pi.config.stat().st_ino
    status, said = pi.setup(typed="y\n")
    assert status == 0
    assert said.index("+dtparam=spi=on") < said.index("Make these changes?") < said.index("sudo reboot")
    assert (pi.config.read_text(), pi.cmdline.read_text()) == (image + block(lines), f"{CMDLINE.strip()} {BUFSIZ}\n")
    assert pi.config.stat().st_ino != inode
    assert pi.config.with_name("config.txt.before-pixelnode").read_text() == image
    if board != "pi5":
        clock = core_clock(this_board())  # as doctor reads it
        assert clock.busy_mhz == clock.idle_mhz

    after = pi.disk()
    assert "nothing to change.\nThe settings are not in force yet" in pi.setup()[1]
    (pi.root / "sys/module/spidev/parameters/bufsiz").write_text("65536\n")
    assert "nothing to change.\nNo reboot is needed" in pi.setup()[1]
    assert pi.disk() == after
    assert pi.setup("--undo", "--yes")[0] == 0
    assert pi.disk() == before


@pytest.mark.parametrize(
    ("flags", "typed", "status"), [([], "n\n", 1), ([], "\n", 1), ([], "", 1), (["--dry-run"], "y\n", 0)]
)
def test_without_a_yes_nothing_changes(pi, flags, typed, status):
    pi.be("pi4")
    before = pi.disk()
    answer = pi.setup(*flags, typed=typed)
    assert (answer[0], "Nothing was changed" in answer[1], pi.disk()) == (status, True, before)


@pytest.mark.parametrize(
    ("own", "lines"),
    [
        ("dtparam=spi=on\ncore_freq=500\ncore_freq_min=500\n", None),
        ("dtparam=i2c_arm=on,spi=on\nforce_turbo=1\n", None),
        ("[pi4]\n  dtparam=spi=on # pixels\ncore_freq=400\ncore_freq_min=400", None),
        ("include more.txt\n", None),
        ("dtparam=spi=on\ndtparam=spi=off\nforce_turbo=1\n", SPI),
        ("force_turbo=1\n[pi5]\ndtparam=spi=on", SPI),
        ("force_turbo=1\n[gpio4=1]\ndtparam=spi=on\n", SPI),
        ("dtparam=spi=on\n[none]\nforce_turbo=1\n", "[all]\n" + steady("pi4", 500) + "[all]\n"),
    ],
)
def test_only_what_an_edited_config_lacks_is_added(pi, own, lines):
    pi.be("pi4", BOOKWORM + own).write("boot/firmware/more.txt", "dtparam=spi=on\nforce_turbo=1\n")
    assert pi.setup("--yes")[0] == 0
    assert pi.config.read_text() == BOOKWORM + own + (block(lines) if lines else "")


def test_a_file_from_windows_keeps_its_bytes_and_its_line_ends(pi):
    config = b"\xef\xbb\xbf# B\xfchne\r\n" + BOOKWORM.replace("\n", "\r\n").encode()
    pi.be("pi5", config, CMDLINE.replace("\n", "\r\n"))
    assert pi.setup("--yes")[0] == 0
    assert pi.config.read_bytes() == config + block(SPI).replace("\n", "\r\n").encode()
    assert pi.cmdline.read_bytes().endswith(f"rootwait {BUFSIZ}\r\n".encode())


@pytest.mark.parametrize(
    ("old", "new"),
    [
        ("quiet spidev.bufsiz=4096 splash", f"quiet {BUFSIZ} splash"),
        ("quiet spidev.bufsiz=131072", "quiet spidev.bufsiz=131072"),
        ('quiet x="a b" -- single', f'quiet x="a b" {BUFSIZ} -- single'),
    ],
)
def test_the_buffer_is_raised_in_place_and_put_back(pi, old, new):
    pi.be("pi5", cmdline=old)
    pi.setup("--yes")
    assert pi.cmdline.read_text() == new
    pi.setup("--undo", "--yes")
    assert pi.cmdline.read_text() == old


@pytest.mark.parametrize(
    ("name", "content", "cause", "remedy"),
    [
        ("config", BOOKWORM.encode("utf-16"), "is not plain text", "    dtparam=spi=on\n"),
        ("config", b"{\\rtf1 dtparam=audio=on}", "is not plain text", "    core_freq_min=500\n"),
        ("config", b"#\n" * 40_000, "larger than 64 KiB", "    dtparam=spi=on\n"),
        ("cmdline", b"quiet\nsplash\n", "more than one line", BUFSIZ),
        ("cmdline", b'quiet x="a', "quotation mark", BUFSIZ),
        ("cmdline", b"", "does not look like", BUFSIZ),
    ],
    ids=range(6),
)
def test_a_file_that_is_not_understood_is_left_alone(pi, name, content, cause, remedy):
    pi.be("pi4", **{name: content})
    status, said = pi.setup("--yes")
    assert (status, cause in said, remedy in said.partition("by hand")[2]) == (1, True, True)
    assert getattr(pi, name).read_bytes() == content


def test_an_undo_keeps_what_was_edited_since(pi):
    pi.be("pi4")
    pi.setup("--yes", "--spi", 1)
    assert "dtoverlay=spi1-1cs\n" in pi.config.read_text()
    pi.config.write_text(pi.config.read_text() + "dtoverlay=disable-bt\n")
    pi.cmdline.write_text(pi.cmdline.read_text().replace("4e639091", "aaaaaaaa"))  # as a first boot does
    pi.setup("--undo", "--yes")
    assert pi.config.read_text() == BOOKWORM + "dtoverlay=disable-bt\n"
    assert pi.cmdline.read_text() == CMDLINE.replace("4e639091", "aaaaaaaa")


def test_a_card_is_prepared_for_every_pi_and_this_machine_is_not(pi, tmp_path):
    pi.be("pi4")
    before, card = pi.disk(), tmp_path / "bootfs"
    card.mkdir()
    assert "Mount the card's small first partition" in pi.setup("--root", card)[1]
    (card / "config.txt").write_text(BOOKWORM)
    (card / "cmdline.txt").write_text(CMDLINE)
    assert "Unmount the card" in pi.setup("--root", card, "--yes")[1]
    clocks = steady("pi0", 250) + steady("pi3", 250) + steady("pi4", 500)
    assert (card / "config.txt").read_text() == BOOKWORM + block(f"{SPI}{clocks}[all]\n")
    assert pi.disk() == before


def test_a_full_partition_leaves_the_files_whole(pi, monkeypatch):
    def full(_):
        raise OSError(28, "No space left on device")

    pi.be("pi4")
    before = pi.disk()
    monkeypatch.setattr(os, "fsync", full)
    status, said = pi.setup("--yes")
    assert (status, "Make room on its partition" in said, pi.disk()) == (1, True, before)


def test_another_board_is_told_what_to_add(pi):
    pi.be("rockchip")
    status, said = pi.setup("--yes")
    assert (status, f"Add {BUFSIZ} to extraargs= in /boot/armbianEnv.txt" in said) == (1, True)


LINES = [
    "[all]",
    "[pi4]",
    "[pi3]",
    "[pi0]",
    "[cm4]",
    "[none]",
    "[HDMI:0]",
    "dtparam=spi=on",
    "dtparam=spi=off",
    "",
    "# x",
]
LINES += ["core_freq=400", "core_freq_min=250", "force_turbo=1", "gpu_freq=600", "hdmi_enable_4kp60=1", "include x"]


@given(st.lists(st.sampled_from(LINES) | st.text(max_size=9), max_size=12), st.sampled_from(["\n", "\r\n"]))
def test_any_config_needs_nothing_the_second_time_and_comes_back(lines, newline):
    config = newline.join(lines)
    with contextlib.suppress(edits.NotUnderstood):
        prepared = edits.with_block(config, edits.missing_lines(config, PIS, [1], lambda _: ""))
        assert edits.missing_lines(prepared, PIS, [1], lambda _: "") == []
        assert edits.without_blocks(prepared) == config
