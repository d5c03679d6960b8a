"""Where a board's boot settings are, for remedies that name the file."""

from outputs.board.files import read
from outputs.board.models import ALLWINNER, ROCKCHIP, Board

ARMBIAN_ENV = "/boot/armbianEnv.txt"


def is_armbian(board: Board | None) -> bool:
    return board in (ROCKCHIP, ALLWINNER) or read(ARMBIAN_ENV) is not None


def config_txt() -> str:
    return f"{_folder()}/config.txt"


def kernel_arguments(board: Board | None) -> str:
    """In words that follow "Add … to"."""
    on_pi, on_armbian = f"the line in {_folder()}/cmdline.txt", f"extraargs= in {ARMBIAN_ENV}"
    return on_armbian if is_armbian(board) else on_pi if board else f"{on_pi} (Armbian: to {on_armbian})"


def _folder() -> str:
    """Raspberry Pi OS moved it in Bookworm."""
    is_old = read("/boot/firmware/config.txt") is None and read("/boot/config.txt") is not None
    return "/boot" if is_old else "/boot/firmware"
