"""Where a board's boot settings are and what they must say, for remedies and for `pixelnode setup`."""

from outputs.board.files import read
from outputs.board.models import ALLWINNER, ROCKCHIP, Board

ARMBIAN_ENV = "/boot/armbianEnv.txt"
ARMBIAN_SPI = f"enable the board's spidev overlay (overlays= in {ARMBIAN_ENV}, or armbian-config)"
SETUP = "sudo pixelnode setup"
BUFSIZ_KEY = "spidev.bufsiz"
BUFSIZ_BYTES = 65_536  # holds the longest transfer of a Pi up to 4


def spi_line(bus: int) -> str:
    """The line of config.txt that turns a bus on."""
    return f"dtoverlay=spi{bus}-1cs" if bus else "dtparam=spi=on"


def is_armbian(board: Board | None) -> bool:
    return board in (ROCKCHIP, ALLWINNER) or read(ARMBIAN_ENV) is not None


def config_txt() -> str:
    return f"{folder()}/config.txt"


def kernel_arguments(board: Board | None) -> str:
    """In words that follow "Add … to"."""
    on_pi, on_armbian = f"the line in {folder()}/cmdline.txt", f"extraargs= in {ARMBIAN_ENV}"
    return on_armbian if is_armbian(board) else on_pi if board else f"{on_pi} (Armbian: to {on_armbian})"


def folder() -> str:
    """Raspberry Pi OS moved it in Bookworm."""
    is_old = read("/boot/firmware/config.txt") is None and read("/boot/config.txt") is not None
    return "/boot" if is_old else "/boot/firmware"
