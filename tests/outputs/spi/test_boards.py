"""What the driver makes of each board's files."""

import shutil
from dataclasses import replace
from pathlib import Path

import pytest

from node.settings.plan import load
from outputs.chips import CHIPS
from outputs.driver import Wiring
from outputs.drivers.spi import SpiDriver
from outputs.findings import Fault, Refusal

STEADY = "core_freq=500\ncore_freq_min=500\n"


def driver(bus=0, chip="gds3828", pixels=1024, **keys):
    return SpiDriver(Wiring(CHIPS[chip], pixels, device=f"/dev/spidev{bus}.0", **keys))


def warnings(*arguments, **keys):
    return {finding.code: str(finding) for finding in driver(*arguments, **keys).warnings}


@pytest.mark.parametrize("docker", [False, True], ids=["host", "docker"])
@pytest.mark.parametrize(
    ("name", "mhz"), [("pi3", 400), ("zero2", 400), ("pi4", 500), ("pi5", 200), ("rockchip", 200), ("allwinner", 24)]
)
def test_each_board_gets_a_clock_that_its_source_can_make(name, mhz, docker, board):
    board(name, docker=docker)
    made = driver(chip="gds5908")
    assert f"source clock {mhz} MHz" in made.link
    assert round(mhz * 1e6 / made.waveform.clock_hz, 6) % 2 == 0


@pytest.mark.parametrize("docker", [False, True], ids=["host", "docker"])
def test_a_pi_5_needs_no_advice(docker, board):
    board("pi5", docker=docker)
    assert warnings(0) == warnings(1) == {}


def test_a_laptop_says_what_it_assumes_unless_the_clock_is_set(board):
    assert "500 MHz is assumed" in warnings()["spi_clock_assumed"]
    assert warnings(source_clock_hz=200_000_000) == {}


def test_a_set_source_clock_overrides_the_detected_one(board):
    board("pi5")
    assert driver(source_clock_hz=250_000_000).waveform.clock_hz == 250e6 / 76


@pytest.mark.parametrize(("name", "mhz"), [("pi3", 250), ("zero2", 250), ("pi4", 500)])
def test_a_scaling_core_clock_gets_lines_that_cure_it(name, mhz, board):
    tree = board(name)
    lines = [word for word in warnings()["spi_clock_scales"].split() if word.startswith("core_freq")]
    assert lines == [f"core_freq={mhz}", f"core_freq_min={mhz}"]
    tree.write("boot/firmware/config.txt", "\n".join(lines))
    assert warnings() == {}
    assert f"source clock {mhz} MHz (detected)" in driver().link


@pytest.mark.parametrize(
    ("config", "mhz", "scales"),
    [
        ("\ufeff" + STEADY.replace("\n", "\r\n"), 500, False),
        ("[pi4]\n" + STEADY + "[pi3]\ncore_freq=250\n", 500, False),
        ("[cm5]\n" + STEADY, 500, True),
        ("[pi5]\n[all]\n" + STEADY, 500, False),
        ("core_freq=500\n#core_freq_min=500\n", 500, True),
        ("force_turbo=1\n", 500, False),
        ("hdmi_enable_4kp60=1\ncore_freq_min=500\n", 550, True),
    ],
)
def test_config_txt_is_read_as_a_pi_4_reads_it(config, mhz, scales, board):
    board("pi4", config=config)
    assert f"source clock {mhz} MHz" in driver().link
    assert ("spi_clock_scales" in warnings()) == scales


def test_the_firmware_knows_that_the_reboot_is_still_to_come(board):
    tree = board("pi4", config=STEADY)
    tree.write("usr/bin/vcgencmd", "#!/bin/sh\necho core_freq=500; echo core_freq_min=200\n").chmod(0o755)
    assert list(warnings()) == ["spi_clock_scales"]


def test_an_older_system_is_told_its_own_boot_folder(board):
    tree = board("pi4", bufsiz=4096)
    (tree.root / "boot/firmware/config.txt").rename(tree.root / "boot/config.txt")
    assert " /boot/config.txt" in warnings()["spi_clock_scales"]
    assert " /boot/cmdline.txt" in warnings()["spi_bufsiz"]


def test_in_docker_a_pi_4_is_told_how_to_be_sure_of_its_clock(board):
    board("pi4", docker=True)
    assert "core_freq_min=500" in warnings()["spi_clock_assumed"]
    assert warnings(source_clock_hz=500_000_000) == {}


def test_a_device_under_another_name_is_known_by_its_numbers(board):
    board("pi5", docker=True).link("sys/dev/char/1:3", "sys/class/spidev/spidev0.0")
    assert "200 MHz (detected)" in SpiDriver(Wiring(CHIPS["3838"], 1, device="/dev/null")).link


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("sys/kernel/debug/clk/clk_summary", " pclk_spi0 1 1 0 50000000 0 0\n   clk_spi0  1  1  0  99000000  0  0\n"),
        ("sys/firmware/devicetree/base/spi0/assigned-clock-rates", (99_000_000).to_bytes(4, "big")),
    ],
)
def test_a_rockchip_clock_is_assumed_unless_the_kernel_tells_it(name, content, board):
    tree = board("rockchip")
    assert list(warnings()) == ["spi_clock_assumed"]
    tree.write(name, content)
    assert "source clock 99 MHz (detected)" in driver().link


@pytest.mark.parametrize("spi_is_on", [True, False])
@pytest.mark.parametrize("docker", [False, True], ids=["host", "docker"])
@pytest.mark.parametrize(("name", "bus"), [("pi3", 1), ("zero2", 1), ("pi4", 1), ("pi5", 10)])
def test_the_auxiliary_spi_and_the_boot_memory_are_faults(name, bus, docker, spi_is_on, board):
    tree = board(name, docker=docker)
    if not spi_is_on:
        shutil.rmtree(tree.root / "sys/class")
    with pytest.raises(Fault, match=r"/dev/spidev0\.0.*dtparam=spi=on"), driver(bus).open():
        pass
    assert list(warnings(bus)) == ["spi_unusable"]


@pytest.mark.parametrize("spi_is_on", [True, False])
@pytest.mark.parametrize("docker", [False, True], ids=["host", "docker"])
@pytest.mark.parametrize("bus", [3, 4, 5, 6])
def test_a_pi_4_is_told_that_only_spi0_has_dma(bus, docker, spi_is_on, board):
    tree = board("pi4", docker=docker, config=STEADY)
    if not spi_is_on:
        shutil.rmtree(tree.root / "sys/class")
    assert "DMA only on SPI0" in warnings(bus)["spi_no_dma"]
    assert "spi_no_dma" not in warnings(0)
    listed = SpiDriver.devices()
    assert "without DMA" in listed[f"/dev/spidev{bus}.0"] and "DMA" not in listed["/dev/spidev0.0"]


def test_the_device_tree_in_force_decides_which_bus_has_dma(board):
    tree = board("pi4", config=STEADY)
    (tree.root / "sys/firmware/devicetree/base/spi0/dmas").rename(tree.root / "sys/firmware/devicetree/base/spi3/dmas")
    assert (list(warnings(0)), list(warnings(3))) == (["spi_no_dma"], [])


@pytest.mark.parametrize("example", sorted(Path(__file__).parents[3].glob("config/*.toml")), ids=lambda path: path.name)
def test_no_example_uses_a_bus_that_spoils_frames_on_a_pi_4(example, board):
    board("pi4", config=STEADY)
    codes = [finding.code for output in load(example).outputs for finding in output.warnings]
    assert [code for code in codes if code.startswith("spi_")] == []


def test_a_chain_beyond_the_longest_transfer_is_refused_only_where_there_is_one(board):
    tree = board("pi5")
    assert "spidev.bufsiz=131072 to the line in /boot/firmware/cmdline.txt" in warnings(pixels=6000)["spi_bufsiz"]
    shutil.rmtree(tree.root)
    board("pi4")
    with pytest.raises(Refusal, match=r"65532 bytes.*at most \d+ pixels"):
        driver(pixels=6000)


def test_armbian_is_told_its_own_file(board):
    board("rockchip", bufsiz=4096)
    assert "spidev.bufsiz=65536 to extraargs= in /boot/armbianEnv.txt" in warnings()["spi_bufsiz"]


@pytest.mark.parametrize(("name", "warned"), [("pi4", False), ("pi5", True)])
def test_odd_symbols_are_doubted_unless_the_controller_is_gapless(name, warned, board):
    board(name)
    assert driver(chip="gds5908", fastest=True, source_clock_hz=200_000_000).waveform.width not in (4, 8)
    assert ("spi_may_pause" in warnings(chip="gds5908", fastest=True, source_clock_hz=200_000_000)) == warned


def test_an_idle_high_chip_is_advised_an_inverter_until_it_has_one(board):
    board("pi4", config=STEADY)
    assert "inverted = true" in warnings(chip="tm1814", pixels=10)["spi_idle_high"]
    assert SpiDriver(Wiring(replace(CHIPS["tm1814"], idle_high=False), 10, device="/dev/spidev0.0")).warnings == []


def test_the_devices_are_listed_with_their_controllers(board):
    board("pi3", config="core_freq=250")
    assert SpiDriver.devices() == {
        "/dev/spidev0.0": "BCM2835 SPI of a Raspberry Pi 3, source clock 250 MHz",
        "/dev/spidev1.0": "auxiliary SPI of a Raspberry Pi 3, unusable for single-wire pixels",
    }


@pytest.mark.parametrize(("bus", "line"), [(0, "dtparam=spi=on"), (3, "dtoverlay=spi3-1cs")])
def test_a_missing_device_gets_the_line_that_turns_its_bus_on(bus, line, board):
    assert line in driver(bus).explain(FileNotFoundError(2, "")).remedy


def test_a_clocked_chip_minds_neither_pauses_nor_a_scaling_clock_and_only_a_ws2801_minds_a_split(board):
    board("pi4", bufsiz=4096)
    assert warnings(0, "apa102", 2000) == warnings(1, "apa102") == warnings(0, "ws2801") == {}
    assert list(warnings(0, "ws2801", 2000)) == ["spi_bufsiz"]
    assert list(warnings(1, "ws2801")) == ["spi_no_dma"]


def test_a_pi_5s_boot_memory_takes_no_clocked_chip_either(board):
    board("pi5")
    assert list(warnings(10, "apa102")) == ["spi_unusable"]
