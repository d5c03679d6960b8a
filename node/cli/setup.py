"""`pixelnode setup`."""

import argparse
import errno
import os
from collections.abc import Sequence
from pathlib import Path

from node.base.errors import UserError
from node.base.wording import printable
from node.tools.setup import boot_files, groups
from node.tools.setup.boot_files import BootPlan, backup_of
from node.tools.setup.edits import NotUnderstood
from node.tools.setup.groups import Membership
from outputs.board import files
from outputs.board.boot import ARMBIAN_SPI, BUFSIZ_BYTES, BUFSIZ_KEY, is_armbian, kernel_arguments
from outputs.board.clocks import core_clock
from outputs.board.models import PIS, Board, pins_of, this_board

_MAX_BUFSIZ_BYTES = 4 << 20  # the longest transfer of any controller
_NOT_IN_FORCE = "The settings are not in force yet. Reboot: sudo reboot. If you have done so, run pixelnode doctor."


def configure(parser: argparse.ArgumentParser) -> None:
    about = "prepare the SD card that is mounted here, or its boot partition alone, for any Raspberry Pi"
    parser.add_argument("--root", type=Path, metavar="FOLDER", help=about)
    about = "turn on this SPI bus as well as bus 0; may be repeated"
    parser.add_argument("--spi", type=int, choices=range(7), action="append", default=[], metavar="BUS", help=about)
    about = f"the least size of the SPI buffer (default: {BUFSIZ_BYTES})"
    parser.add_argument("--bufsiz", type=int, default=BUFSIZ_BYTES, metavar="BYTES", help=about)
    parser.add_argument("--undo", action="store_true", help="take out what setup has added, and nothing else")
    asking = parser.add_mutually_exclusive_group()
    asking.add_argument("-y", "--yes", action="store_true", help="make the changes without asking")
    asking.add_argument("--dry-run", action="store_true", help="only show the changes")


def run(arguments: argparse.Namespace) -> int:
    if not 4096 <= arguments.bufsiz <= _MAX_BUFSIZ_BYTES:
        raise UserError(f"--bufsiz must be from 4096 to {_MAX_BUFSIZ_BYTES}. Leave it out to get {BUFSIZ_BYTES}.")
    root = Path(os.path.realpath(arguments.root or files.ROOT))
    is_card = root != files.ROOT.resolve()
    board = None if is_card else this_board()
    boot = _for_card(root, arguments) if is_card else _for_board(root, board, arguments)
    users = [groups.SERVICE_USER] if is_card else [groups.SERVICE_USER, os.environ.get("SUDO_USER", "")]
    memberships = groups.added(root) if arguments.undo else groups.missing(root, set(users) - {"root"})
    memberships.sort()

    _show(boot, memberships, arguments.undo)
    if not (boot.edits or memberships):
        if not boot.by_hand:
            print("There is nothing to undo." if arguments.undo else "There is nothing to change.")
            if board and board in PIS and not arguments.undo:
                print(_NOT_IN_FORCE if _awaits_reboot(board, arguments) else "No reboot is needed.")
    elif arguments.dry_run:
        print("Nothing was changed, as this is a dry run.")
    else:
        _check_rights([each.path.parent for each in boot.edits] + [root / "etc"] * bool(memberships))
        if not (arguments.yes or _agrees()):
            raise UserError("Nothing was changed. To make the changes, answer y, or add --yes.")
        _apply(root, boot, memberships, arguments.undo)
        if boot.by_hand:
            print("Those changes are made.")
        elif is_card:
            print("Done. Unmount the card before you take it out.")
        elif boot.edits or (board and board in PIS and not arguments.undo and _awaits_reboot(board, arguments)):
            print("Done. The changes take effect after a reboot: sudo reboot")
        else:
            print("Done. No reboot is needed. Log in again, and restart the node: sudo systemctl restart pixelnode")
    if boot.by_hand:
        print(end="", flush=True)  # before what goes to stderr
        lines = (printable(line) for each in boot.by_hand for line in each.split("\n"))
        raise UserError("\n".join(["Do this by hand, and then boot the board again:", *lines]))
    return 0


def _for_card(root: Path, arguments: argparse.Namespace) -> BootPlan:
    if not (folder := boot_files.find_folder(root)):
        raise UserError(
            f"There is no Raspberry Pi's config.txt in {root}, or in its boot or boot/firmware folder. "
            "Mount the card's small first partition, bootfs, and name that folder with --root."
        )
    print(f"The card in {root} may go into any Raspberry Pi 3, 4, 5 or Zero.")
    return _plan(folder, PIS, arguments)


def _for_board(root: Path, board: Board | None, arguments: argparse.Namespace) -> BootPlan:
    if board and board in PIS:
        if not (folder := boot_files.find_folder(root)):
            raise UserError(
                f"This {board.name} has no config.txt in /boot/firmware or /boot. "
                "Mount its boot partition there. In a container, mount it anywhere and name it with --root."
            )
        if lacking := [bus for bus in arguments.spi if not pins_of(f"/dev/spidev{bus}.0")]:
            raise UserError(f"A {board.name} has no SPI {lacking[0]} on its header. Leave --spi {lacking[0]} out.")
        print(f"This is a {board.name}.")
        return _plan(folder, [board], arguments)
    if not is_armbian(board):
        print("This is no Raspberry Pi 3, 4, 5 or Zero, so only groups are set up. For a Pi's SD card, use --root.")
        return BootPlan()
    print("On this board, setup changes only groups.")
    steps = [] if any(files.path("/dev").glob("spidev*")) else [f"To use SPI, {ARMBIAN_SPI}."]
    if _running_bufsiz() < arguments.bufsiz:
        steps.append(f"Add {BUFSIZ_KEY}={arguments.bufsiz} to {kernel_arguments(board)}.")
    return BootPlan(by_hand=[] if arguments.undo else steps)


def _plan(folder: Path, pis: Sequence[Board], arguments: argparse.Namespace) -> BootPlan:
    if arguments.undo:
        return boot_files.undo(folder)
    return boot_files.prepare(folder, pis, arguments.spi, arguments.bufsiz)


def _show(boot: BootPlan, memberships: list[Membership], undo: bool) -> None:
    for edit in boot.edits:
        print(f"\n{edit.path}", *(f"  {printable(line.expandtabs())}" for line in edit.difference()), sep="\n")
    if memberships:
        sign, verb = ("-", "leaves") if undo else ("+", "joins")
        print("\nGroups", *(printable(f"  {sign}{user} {verb} {group}") for user, group in memberships), sep="\n")
    if boot.edits or memberships:
        print()


def _check_rights(folders: list[Path]) -> None:
    for folder in folders:
        if os.statvfs(folder).f_flag & os.ST_RDONLY:
            remedy = f"Run sudo mount -o remount,rw {folder}, and try again."
            raise UserError(f"Nothing was changed: {folder} is mounted read-only. {remedy}")
        if not os.access(folder, os.W_OK):
            raise UserError(f"Nothing was changed: you may not write to {folder}. Run this with sudo.")


def _agrees() -> bool:
    try:
        return input("Make these changes? [y/N] ").strip().lower() in ("y", "yes")
    except (EOFError, RuntimeError, UnicodeError):  # the second is for a closed stdin
        print()
        return False


def _apply(root: Path, boot: BootPlan, memberships: list[Membership], undo: bool) -> None:
    for edit in boot.edits:
        try:
            edit.write(keep_backup=not undo)
        except NotUnderstood as reason:
            raise UserError(f"{edit.path} {reason}, so it is left alone. Run this again.") from None
        except OSError as error:
            remedy = "Make room on its partition" if error.errno == errno.ENOSPC else "Check the card"
            raise UserError(f"Cannot write {edit.path}: {error.strerror}. {remedy}, and run this again.") from None
        if not undo:
            print(f"The original {edit.path.name} is kept as {backup_of(edit.path)}.")
    for membership in memberships:
        groups.change(root, membership, join=not undo)


def _awaits_reboot(pi: Board, arguments: argparse.Namespace) -> bool:
    clock = core_clock(pi) if pi.steady_mhz else None
    return (
        not all(any(files.path("/dev").glob(f"spidev{bus}.*")) for bus in (0, *arguments.spi))
        or _running_bufsiz() < arguments.bufsiz
        or bool(clock and clock.busy_mhz != clock.idle_mhz)
    )


def _running_bufsiz() -> int:
    size = files.text("/sys/module/spidev/parameters/bufsiz").strip()
    return int(size) if size.isdecimal() else 0
